FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=devel
RUN make build VERSION="$VERSION" && mkdir -p /empty/data && mkdir -m 1777 /empty/tmp

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build --chown=65532:65532 /empty/ /
COPY --from=build /src/bin/tesgate /usr/local/bin/
USER 65532:65532
WORKDIR /data
VOLUME /data
ENV PATH=/usr/local/bin \
    XDG_STATE_HOME=/data \
    TESGATE_LISTEN=:8080 \
    TESGATE_KEYS=/data/keys.json \
    TESGATE_FIRST_KEY=/data/first-key.txt
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s CMD ["tesgate", "health"]
ENTRYPOINT ["tesgate"]
CMD ["serve"]
