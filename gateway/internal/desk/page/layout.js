// Which fields a ticket has, given its trade type, its products and the parts added to it.

import { elements, hasAny } from './draft.js';
import { capitalised, fieldName, isOption } from './format.js';
import { productNamed, session } from './session.js';

/**
 * @typedef {{name: string, fields: Field[], list?: string, index?: number}} FieldRow one of a list can be removed
 * @typedef {{title: string, rows: FieldRow[]}} Section
 */

const date = { placeholder: 'YYYY-MM-DD' };

/** How a field differs from plain text, by the last step of its path. @type {Record<string, Partial<Field>>} */
const kinds = {
  product: { class: 'code', placeholder: 'Code or name' },
  put_call: { choices: ['CALL', 'PUT'] },
  flex: { type: 'checkbox' },
  isin: { class: 'code', width: 5 },
  version: { width: 2 },
  side: { choices: ['BUY', 'SELL'], width: 2 },
  ratio: { width: 1 },
  at_index_close: { type: 'checkbox' },
  intended: { type: 'checkbox' },
  agreed_at: { placeholder: 'hh:mm' },
  trade_id: { label: 'Their trade id' },

  trader: { class: 'code', width: 5 },
  capacity: { choices: ['CUSTOMER', 'PRINCIPAL', 'MARKET_MAKER'], width: 5 },
  position: { choices: ['OPEN', 'CLOSE'] },
  clearing_account: { class: 'code', width: 6 },
  give_up: { label: 'Give up to', class: 'code', width: 6 },
  client_id: { label: "Client's code", width: 6 },
  text: { width: 9 },
  counterparty: { label: "The other side's trader, such as ABCFRTRD001" },
  settlement: { choices: ['CASH', 'PHYSICAL'] },
  exercise: { choices: ['EUROPEAN', 'AMERICAN'] },

  currency: { class: 'code', width: 2 },
  maturity: date,
  start: date,
  end: date,
  index_weight_percent: { label: 'Index weight, %' },
  members_value_percent: { label: 'Value in members, %' },

  volatility: { label: 'Volatility, %' },
  total_observations: { label: 'Observations in all' },
  observations: { label: 'Observations so far' },
  realised_volatility: { label: 'Realised vol., %' },
  standard_volatility: { label: 'Standard vol., %' },
  armvm: { label: 'ARMVM' },
};

/** legs[0].price ends in price. A tag's name is the user's own, and means nothing here. @param {string} path */
export const lastStep = (path) => (path.startsWith('tags.') ? '' : path.slice(path.lastIndexOf('.') + 1));

/** @param {string} name its path @param {Partial<Field>} [more] @returns {Field} */
export function fieldAt(name, more) {
  return { name, label: capitalised(fieldName(lastStep(name))), ...kinds[lastStep(name)], ...more };
}

/** @param {string} name @param {string} [label] */
const needed = (name, label) => fieldAt(name, label ? { label, required: true } : { required: true });

/** @param {string} prefix @param {string[]} names */
const under = (prefix, names) => names.map((name) => fieldAt(prefix + name));

/** @param {string} name @param {...(Field|Field[]|false|undefined)} fields @returns {FieldRow} */
const row = (name, ...fields) => ({ name, fields: fields.flat().filter((f) => !!f) });

/** @param {Fields} draft @param {string} prefix */
export const productOf = (draft, prefix) => productNamed(draft[`${prefix}product`] ?? '');

/** @param {Fields} draft */
export const typeOf = (draft) => session.types.get(draft.type ?? '');

/** How a side is cleared. */
export const clearingNames = ['trader', 'capacity', 'position', 'clearing_account', 'give_up', 'client_id', 'text'];

/** The ticket shows only those of the rarer fields that it has. @param {Fields} draft @param {string} prefix */
const added = (draft, prefix, names = clearingNames) => under(prefix, names).filter(({ name }) => name in draft);

/** @param {Fields} draft @param {string} prefix */
function contract(draft, prefix) {
  const product = productOf(draft, prefix);
  const required = !draft[`${prefix}isin`] && !draft[`${prefix}instrument_id`];
  // Half-way through a new code the product is unknown, and the strike must not be lost.
  const option = product ? isOption(product) : prefix.startsWith('option.') || `${prefix}strike` in draft;
  const label = !prefix && product?.name ? `Product: ${product.name}` : 'Product';
  return [
    fieldAt(`${prefix}product`, { label, required, width: prefix ? 3 : 6 }),
    fieldAt(`${prefix}expiry`, draft[`${prefix}flex`] ? date : {}),
    ...(option ? ['strike', 'put_call'] : []).map((name) => fieldAt(prefix + name, { required })),
    ...added(draft, prefix, ['flex', 'isin', 'version']),
  ];
}

/** A contract, or the legs in its place. @param {Fields} draft @param {''|'option.'} prefix */
function contractOrLegs(draft, prefix) {
  const list = `${prefix}legs`;
  const legs = elements(draft, list).map((leg, index) => {
    const fields = [needed(`${leg}side`, `Leg ${index + 1}`), needed(`${leg}ratio`), ...contract(draft, leg)];
    const price = !prefix && fieldAt(`${leg}price`, { label: 'Leg price' });
    return { ...row(`${prefix ? 'Option leg' : 'Leg'} ${index + 1}`, fields, price), list, index };
  });
  return legs.length ? legs : [row(prefix ? 'Option' : 'Contract', contract(draft, prefix))];
}

/** @param {Fields} draft */
function trade(draft) {
  const type = typeOf(draft);
  const several = hasAny(draft, 'sides[');
  const hasLegs = hasAny(draft, 'legs[');
  const spread = productOf(draft, '')?.class === 'TOTAL_RETURN_FUTURE';
  return [
    ...(type?.legs ? contractOrLegs(draft, '') : [row('Contract', contract(draft, ''))]),
    row(
      'Terms',
      fieldAt('side', { label: hasLegs ? 'Our side' : 'Side', required: !several && type?.needs_side }),
      needed('quantity', several ? 'Total bought' : 'Quantity'),
      needed('price', type?.legs && hasLegs ? 'Net price' : spread ? 'Spread, bp' : 'Price'),
      type?.index_level && needed('index_level'),
      type?.at_index_close && fieldAt('at_index_close'),
      added(draft, '', ['share_price', 'intended']),
    ),
    row('Booking', !several && fieldAt('account'), fieldAt('agreed_at'), fieldAt('id')),
    row('Clearing', added(draft, '')),
  ];
}

/** The gateway says which fields a kind of reference has. @param {Fields} draft */
function reference(draft) {
  const references = typeOf(draft)?.references ?? [];
  if (references.length === 0) return [];
  const kind = fieldAt('reference.kind', { choices: references.map((terms) => terms.kind), required: true });
  const own = [fieldAt('reference.side', { label: 'Side in it' }), fieldAt('reference.id', { label: 'Its id' })];
  const names = references.find((terms) => terms.kind === draft[kind.name])?.fields ?? [];
  const details = under('reference.', names).filter(({ name }) => name !== 'reference.currency');
  return [
    row('Reference', kind, own, fieldAt('reference.currency')),
    row('Reference details', details.slice(0, 4)),
    row('More reference details', details.slice(4)),
  ];
}

/** @param {Fields} draft @param {'hedge.'|'shares.'} prefix @param {string} noun */
function hedge(draft, prefix, noun) {
  if (!typeOf(draft)?.legs || !hasAny(draft, prefix)) return [];
  const what = prefix === 'hedge.' && contract(draft, prefix);
  return [row('Hedge', needed(`${prefix}side`), needed(`${prefix}quantity`, noun), what, needed(`${prefix}price`))];
}

/** @param {Fields} draft */
function option(draft) {
  const terms = [needed('option.side'), needed('option.quantity', 'Options'), under('option.', ['delta', 'trade_id'])];
  return typeOf(draft)?.option ? [...contractOrLegs(draft, 'option.'), row('Option terms', ...terms)] : [];
}

/** @param {Fields} draft */
const sides = (draft) =>
  elements(draft, 'sides').flatMap((party, index) => {
    const name = `Side ${index + 1}`;
    const own = row(name, needed(`${party}side`, name), needed(`${party}quantity`), fieldAt(`${party}account`));
    return [{ ...own, list: 'sides', index }, row(`${name} clearing`, added(draft, party))];
  });

const vegaRows = [
  row('Agreed', under('variance.', ['vega', 'volatility', 'total_observations', 'observations'])),
  row('Published', under('variance.', ['realised_volatility', 'standard_volatility', 'discount_factor', 'armvm'])),
];

/** The sections that the trade type calls for. @param {Fields} draft @returns {Section[]} */
function usualSections(draft) {
  const whose = draft.side ? 'as we trade it' : 'for the buyer';
  return Object.entries({
    '': trade(draft),
    [`Futures hedge, ${whose}`]: hedge(draft, 'hedge.', 'Futures'),
    [`Hedge in shares, ${whose}`]: hedge(draft, 'shares.', 'Shares'),
    'Reference transaction': reference(draft),
    'Options that it hedges': option(draft),
    Sides: sides(draft),
    'From vega: sets the quantity and the price': productOf(draft, '')?.class === 'VARIANCE_FUTURE' ? vegaRows : [],
  }).map(([title, rows]) => ({ title, rows: rows.filter(({ fields }) => fields.length) }));
}

/** @param {Section[]} sections */
const fieldsIn = (sections) => sections.flatMap(({ rows }) => rows.flatMap(({ fields }) => fields));

/** @param {Fields} draft */
export const usualFields = (draft) => fieldsIn(usualSections(draft));

/** The paths of the fields that a whole trade needs, and that are empty. @param {Fields} draft */
export const missingFields = (draft) =>
  usualFields(draft).flatMap(({ name, required }) => (required && !draft[name]?.trim() ? name : []));

/** These stand above the fields, beside the verdict, or above the buttons. */
const shownElsewhere = ['type', 'market.last', 'market.expiry', 'replaces', 'variance.result'];

/** All sections. What else a line or a blotter's row brought is shown too, since it is sent. @param {Fields} draft */
export function sectionsOf(draft) {
  const usual = usualSections(draft);
  const placed = new Set([...shownElsewhere, ...fieldsIn(usual).map(({ name }) => name)]);
  const others = Object.keys(draft)
    .filter((path) => !placed.has(path))
    .map((name) => ({ name, label: capitalised(fieldName(name)), type: kinds[lastStep(name)]?.type }));
  const rest = { title: 'Other fields', rows: others.length ? [row('Other fields', others)] : [] };
  return [...usual, rest].filter(({ rows }) => rows.length);
}
