// Works the ticket's machine with seeded random keys and clicks against a real gateway, whose answers come late, out of
// order or never. machine_test.go runs it: node machine_test.js URL SEEDS

import assert from 'node:assert/strict';

const [url, seeds] = process.argv.slice(2);
const stepsInASeed = 120;
const realFetch = fetch;

async function ask(path, init) {
  const response = await realFetch(`${url}/${path}`, { method: init?.method, body: init?.body });
  const text = await response.text();
  // Unlike a real response this one takes no turn of the event loop, so that a seed always runs alike.
  return { ok: response.ok, status: response.status, text, blob: async () => ({ text: async () => text }) };
}

Object.assign(globalThis, { fetch: ask, location: {}, sessionStorage: { getItem: () => null } });
const { TicketMachine } = await import('./page/machine.js');
const { fieldsOf } = await import('./page/draft.js');
const { loadCatalogues, loadProducts, setClock } = await import('./page/session.js');
setClock(JSON.parse((await ask('v1/refdata')).text).now);
await loadCatalogues();
await loadProducts();

function randomOf(seed) {
  let state = Math.imul(seed, 2654435761);
  const next = () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  return (choices) => choices[Math.floor(next() * choices.length)];
}

const termsOf = ({ account, quantity, price }) => `${String(quantity).replace(',', '')} @ ${price} for ${account}`;
const isBooking = ({ path, init }) => init?.method === 'POST' && /^v1\/(trades|executions)/.test(path);
const seen = { reserved: 0, amended: 0, recorded: 0, lost: 0, stale: 0, rows: 0 };

async function run(seed) {
  const pick = randomOf(seed);
  /** What has left the page, and has not both reached the gateway and been answered. */
  let wire = [];
  /** What the user saw at each press of a button that books, by the trade's key. */
  const presses = [];
  /** The reservation on which Amend was pressed, and the fields that were typed in, by the trade's key. */
  const amends = new Map();
  const typedIn = new Map();
  const ids = new Set();
  /** The ids under which a colleague has reserved a trade, and those that she has released. */
  const colleagues = new Set();
  const releasedByColleague = new Set();
  let dialog;
  let machine;

  globalThis.fetch = (path, init) => new Promise((resolve, reject) => wire.push({ path, init, resolve, reject }));
  function start(kept) {
    const own = new TicketMachine(
      {
        changed: () => own === machine && checkScreen(),
        pause: () => new Promise((resolve) => wire.push({ resolve, answer: true })),
        corrected({ index }, edits) {
          seen.rows++;
          const allowed = [...typedIn.get(`row ${index}`), 'id', 'replaces', 'tes_id'];
          for (const path of Object.keys(edits)) assert(allowed.includes(path), `nobody edited the row's ${path}`);
        },
      },
      kept,
    );
    machine = own;
    own.check();
  }

  function checkScreen() {
    const { ticket, outcome, booking } = machine;
    const { state, trade } = outcome;
    if (state === 'accept' || state === 'reject') {
      assert(!booking, 'a trade that was sent shows a verdict');
      assert.equal(termsOf(trade), termsOf(ticket.fields));
      assert(ticket.line === '' || ticket.line.endsWith(termsOf(trade)), `the verdict is not for "${ticket.line}"`);
      assert.equal(trade.replaces, amends.get(ticket.key), 'only Amend amends');
    }
    if (state === 'booked' && booking) {
      const meant = presses.filter((p) => p.key === ticket.key || (p.record && p.replaces === booking.trade.id));
      assert(meant.map((p) => p.terms).includes(termsOf(trade)), 'the ticket shows another trade');
    }
  }

  function press(shown, record) {
    if (shown?.state !== 'accept' && !(record && shown?.state === 'reject')) return;
    const { key } = shown.ticket;
    const tes = String(seed * 1000 + presses.length);
    const current = shown.ticket === machine.ticket && !machine.booking;
    const before = wire.length;
    presses.push({ key, record, terms: termsOf(shown.trade), replaces: amends.get(key) });
    const go = () => (record ? machine.record(shown, tes) : machine.reserve(shown));
    if (!current) {
      seen.stale++;
      presses.pop();
      return assert.throws(go, /has changed/);
    }
    go();
    presses.at(-1).id = JSON.parse(wire.slice(before).find(isBooking).init.body).id;
    return ids.add(presses.at(-1).id);
  }

  async function arrive(message) {
    message.answer ??= await ask(message.path, message.init);
  }

  async function network(fate, message = pick(wire)) {
    if (!message) return;
    const { key, line } = machine.ticket;
    if (fate !== 'request lost' && fate !== 'request late') await arrive(message);
    if (fate === 'answer late') return;
    if (fate === 'answered' || !message.reject) message.resolve(message.answer);
    else message.reject(new Error('lost'));
    if (fate !== 'request late' || !isBooking(message)) wire = wire.filter((other) => other !== message);
    if (fate !== 'answered' && isBooking(message)) seen.lost++;
    await new Promise(setImmediate);
    assert.deepEqual([machine.ticket.key, machine.ticket.line], [key, line], 'an answer changed the ticket');
  }

  async function answerAll(spared = () => false) {
    for (let next; (next = wire.find((message) => !spared(message)));) await network('answered', next);
  }

  const someTrade = () => ({
    quantity: pick([2000, 2500, 3000, 9000]),
    price: pick(['5800', '5801']),
    account: pick(['ACME', 'BOREAS']),
  });
  function typeLine() {
    machine.endStep();
    machine.typeLine(`${pick(['', '', `S${seed}-1: `, `S${seed}-2: `])}buy FESX Mar27 ${termsOf(someTrade())}`);
  }
  function edit() {
    const path = pick(['quantity', 'price', 'account']);
    const { fields, row } = machine.ticket;
    if (row) typedIn.get(`row ${row.index}`).push(path);
    if (fields.product) machine.edit(path, { ...fields, [path]: String(someTrade()[path]) });
  }
  function openRow() {
    const base = fieldsOf({ product: 'FESX', expiry: '2027-03', side: 'BUY', ...someTrade() });
    const index = typedIn.size;
    typedIn.set(`row ${index}`, []);
    machine.open({ fields: base, row: { blotter: 'day.csv', index, isLine: false, edits: {}, base } });
  }
  function amend() {
    const { reservation } = machine.outcome;
    if (reservation?.state !== 'RESERVED') return;
    machine.amend(reservation);
    amends.set(machine.ticket.key, reservation.id);
    edit();
  }
  async function colleagueReleases() {
    const id = pick([...ids]);
    if (id && (await ask(`v1/trades/${id}?if_state=RESERVED`, { method: 'DELETE' })).ok) releasedByColleague.add(id);
  }
  /** A colleague is first to use the id that the user typed. */
  async function pressOnATakenId() {
    const { state, trade } = machine.outcome;
    if (state !== 'accept' || !trade.id) return;
    const answer = await ask('v1/trades', { method: 'POST', body: JSON.stringify({ ...trade, quantity: 4000 }) });
    if (answer.ok) colleagues.add(trade.id);
    press(machine.outcome, false);
    await network(pick(mishaps), wire.findLast(isBooking));
  }
  async function typeOverALine() {
    typeLine();
    await network('answered', wire.at(-1));
    typeLine();
  }
  function reload() {
    for (const message of wire) Object.assign(message, { resolve() {}, reject() {} });
    dialog = undefined;
    start(JSON.parse(JSON.stringify(machine.state)));
  }
  const lostOne = () => pick(machine.unanswered.filter(({ phase }) => phase === 'lost'));
  const mishaps = ['request lost', 'request late', 'answer lost', 'answer late'];
  const actions = [
    [6, typeLine],
    [1, typeOverALine],
    [3, edit],
    [2, openRow],
    [10, amend],
    [1, () => machine.outcome.reservation && machine.copy()],
    [3, () => machine.step(pick([-1, -1, 1]))],
    [12, () => press(machine.outcome, false)],
    [2, () => press(machine.outcome, true)],
    [2, () => (dialog = machine.outcome)],
    [2, () => press(dialog, pick([true, false]))],
    [3, (lost = lostOne()) => lost && void machine.deliver(lost)],
    [1, (lost = lostOne()) => lost && machine.giveUp(lost)],
    [3, () => machine.refresh()],
    [1, reload],
    [1, colleagueReleases],
    [4, pressOnATakenId],
    [10, () => answerAll()],
    [12, () => answerAll(isBooking)],
    [5, () => network('answered')],
    [2, () => network(pick(mishaps))],
    [12, () => network(pick(mishaps), wire.find(isBooking) ?? null)],
  ].flatMap(([weight, action]) => Array(weight).fill(action));

  start();
  for (let step = 0; step < stepsInASeed; step++) await pick(actions)();
  await answerAll();
  machine.refresh();
  await answerAll();

  const book = new Map();
  for (const id of ids) {
    const answer = await ask(`v1/trades/${id}`);
    if (answer.ok) book.set(id, JSON.parse(answer.text));
  }
  for (const [id, held] of book) {
    const meant = presses.filter((p) => p.id === id && p.terms === termsOf(held.trade));
    const hers = colleagues.has(id) && held.trade.quantity === 4000;
    assert(hers || meant.length > 0, `${id} is in the book as ${termsOf(held.trade)}, which was never on screen`);
    if (held.state === 'CONFIRMED')
      assert(
        meant.some((p) => p.record),
        `nobody recorded ${id}`,
      );
    if (held.state === 'RELEASED' && !releasedByColleague.has(id))
      assert(
        presses.some((p) => p.replaces === id && p.id === held.replaced_by),
        `nobody amended ${id}`,
      );
    seen[held.state === 'CONFIRMED' ? 'recorded' : held.replaced_by ? 'amended' : 'reserved']++;
  }
  for (const key of new Set(presses.map((p) => p.key))) {
    const booked = new Set(presses.filter((p) => p.key === key && p.id !== p.replaces).map((p) => p.id));
    assert(booked.size <= 1, `one trade went out as ${[...booked].join(' and ')}`);
  }
  for (const { phase, trade } of Object.values(machine.state.bookings))
    if (phase === 'booked') assert(book.has(trade.id), `${trade.id} shows as booked, and is not`);
}

let seed = 1;
process.on('exit', (code) => code && console.error(`with seed ${seed}`));
for (; seed <= Number(seeds); seed++) await run(seed);
console.log(JSON.stringify(seen));
for (const [what, count] of Object.entries(seen)) assert(count > 0, `the seeds never came to "${what}"`);
