version: 1
name: replay
about: The trades of a blotter or a decision log, at a multiple of their own pace.

replay:
  file: ""     # or --replay FILE; a relative path starts at this file's folder
  speed: 2     # or --speed N
  rate: 100    # requests a second, for a blotter that holds no times
