// @ts-check
// Which fields a ticket has, given its trade type, its products and the parts added to it.

/** @import {Draft} from './draft.js' */
import { elements, hasAny } from './draft.js';
import { words } from './format.js';
import { session } from './session.js';

/**
 * @typedef {'type'|'product'|'expiry'|'strike'|'account'|'price'|'count'|'code'|'text'|'date'|'time'|'choice'|'flag'} Kind
 * @typedef {{path: string, label: string, kind: Kind, width: number, needed?: boolean, choices?: string[]}} Field
 * @typedef {{name: string, fields: Field[], list?: string, index?: number}} FieldRow an element of a list can be removed
 * @typedef {{title: string, rows: FieldRow[]}} Section
 */

/** @param {string} path @param {string} label @param {Kind} kind @returns {Field} */
const field = (path, label, kind, width = 3) => ({ path, label, kind, width });

/** @param {Field} f @returns {Field} */
const needed = (f, when = true) => ({ ...f, needed: when });

/** @param {string} path @param {string} label @param {string[]} choices @returns {Field} */
const choice = (path, label, choices, width = 2) => ({ ...field(path, label, 'choice', width), choices });

/** @param {string} prefix */
const side = (prefix, label = 'Side') => choice(`${prefix}side`, label, ['BUY', 'SELL']);

/** @param {string} name @param {...(Field|Field[]|false)} fields @returns {FieldRow} */
const row = (name, ...fields) => ({ name, fields: fields.flat().filter((f) => f !== false) });

/** @param {Draft} draft @param {string} prefix */
export const productOf = (draft, prefix) => session.products.get(draft.get(`${prefix}product`)?.trim().toUpperCase() ?? '');

/** @param {Draft} draft */
export const takesLegs = (draft) => ['BLOCK', 'ENLIGHT', 'QTPIP'].includes(draft.get('type') ?? '');

/** @param {Draft} draft @param {string} prefix */
function contract(draft, prefix) {
  const product = productOf(draft, prefix), named = !draft.get(`${prefix}isin`);
  // Half-way through a new code the product is unknown, and the strike must not be lost.
  const option = product ? product.class.endsWith('_OPTION') : prefix.startsWith('option.') || draft.has(`${prefix}strike`);
  const added = [field(`${prefix}flex`, 'Flexible', 'flag', 2), field(`${prefix}isin`, 'ISIN', 'code', 4), field(`${prefix}version`, 'Version', 'count', 2)];
  return [
    needed(field(`${prefix}product`, !prefix && product?.name ? `Product: ${product.name}` : 'Product', 'product', prefix ? 3 : 6), named),
    field(`${prefix}expiry`, 'Expiry', 'expiry'),
    ...(option ? [needed(field(`${prefix}strike`, 'Strike', 'strike'), named), needed(choice(`${prefix}put_call`, 'Call or put', ['CALL', 'PUT']), named)] : []),
    ...added.filter((f) => draft.has(f.path)),
  ];
}

/** @param {Draft} draft @param {string} list @param {string} noun @param {(prefix: string) => Field[]} fields */
const listRows = (draft, list, noun, fields) =>
  elements(draft, list).map((prefix, index) => ({ name: `${noun} ${index + 1}`, fields: fields(prefix), list, index }));

/** A contract, or the legs in its place. @param {Draft} draft @param {''|'option.'} prefix */
function contractOrLegs(draft, prefix) {
  const legs = listRows(draft, `${prefix}legs`, prefix ? 'Option leg' : 'Leg', (leg) => [
    needed(side(leg)), needed(field(`${leg}ratio`, 'Ratio', 'count', 1)), ...contract(draft, leg),
    ...(prefix ? [] : [field(`${leg}price`, 'Leg price', 'price')]),
  ]);
  return legs.length ? legs : [row(prefix ? 'Option' : 'Contract', contract(draft, prefix))];
}

/** @param {Draft} draft */
function terms(draft) {
  const type = draft.get('type'), sides = hasAny(draft, 'sides[');
  const spread = productOf(draft, '')?.class === 'TOTAL_RETURN_FUTURE';
  const price = hasAny(draft, 'legs[') ? 'Net price' : spread ? 'Spread, bp' : 'Price';
  return [
    row('Terms', needed(side(''), !sides && !takesLegs(draft) && type !== 'TAM'),
      needed(field('quantity', sides ? 'Total bought' : 'Quantity', 'count')), needed(field('price', price, 'price')),
      type === 'TAM' && needed(field('index_level', 'Index level', 'price')),
      type === 'EFP_I' && field('at_index_close', 'At index close', 'flag')),
    row('Booking', !sides && field('account', 'Account', 'account'), field('agreed_at', 'Agreed at', 'time'), field('id', 'Trade id', 'text'),
      draft.has('replaces') && field('replaces', 'Replaces', 'text')),
  ];
}

/** @type {Record<string, string[]>} */
const referenceKinds = { EFP_F: ['BOND', 'FUTURE', 'REPO'], EFP_I: ['BASKET', 'ETF', 'FX'], EFS: ['RATE_SWAP', 'SWAPTION', 'EQUITY_SWAP'] };

const isin = field('reference.isin', 'ISIN', 'code', 4);
const nominal = field('reference.nominal', 'Nominal', 'price');
const value = field('reference.value', 'Value', 'price');
const agreement = field('reference.master_agreement', 'Master agreement', 'text');
const term = [field('reference.start', 'Start', 'date'), field('reference.end', 'End', 'date')];
const members = [
  field('reference.index_members', 'Index members', 'count'),
  field('reference.index_weight_percent', 'Index weight, %', 'price'),
  field('reference.members_value_percent', 'Value in members, %', 'price'),
];

/** @type {Record<string, Field[][]>} */
const referenceDetails = {
  BOND: [[isin, nominal, field('reference.maturity', 'Maturity', 'date'), field('reference.hedge_type', 'Hedge type', 'text')]],
  FUTURE: [[isin]],
  REPO: [[nominal, ...term]],
  BASKET: [[value, ...members]],
  ETF: [[value, isin]],
  FX: [[nominal]],
  RATE_SWAP: [[nominal, agreement, ...term]],
  SWAPTION: [[nominal, agreement, ...term]],
  EQUITY_SWAP: [[value, agreement, ...term], members],
};

/** @param {Draft} draft */
function reference(draft) {
  const kinds = referenceKinds[draft.get('type') ?? ''];
  return !kinds ? [] : [
    row('Reference', needed(choice('reference.kind', 'Kind', kinds, 3)), side('reference.', 'Side in it'),
      field('reference.id', 'Its id', 'text'), field('reference.currency', 'Currency', 'code', 2)),
    ...(referenceDetails[draft.get('reference.kind') ?? ''] ?? []).map((fields, i) => row(`Reference details ${i + 1}`, fields)),
  ];
}

/** @param {Draft} draft */
const option = (draft) => draft.get('type') !== 'VOLA' ? [] : [
  ...contractOrLegs(draft, 'option.'),
  row('Option terms', needed(side('option.')), needed(field('option.quantity', 'Options', 'count')),
    field('option.delta', 'Delta', 'price'), field('option.trade_id', 'Their trade id', 'text')),
];

/** @param {Draft} draft */
const hedge = (draft) => !takesLegs(draft) || !hasAny(draft, 'hedge.') ? [] : [
  row('Hedge', needed(side('hedge.')), needed(field('hedge.quantity', 'Futures', 'count')), contract(draft, 'hedge.'), needed(field('hedge.price', 'Price', 'price'))),
];

/** The sections that the trade type calls for. @param {Draft} draft @returns {Section[]} */
export function usualSections(draft) {
  const sections = [
    { title: 'Trade', rows: [
      row('Type', field('type', 'Trade type', 'type')),
      ...(takesLegs(draft) ? contractOrLegs(draft, '') : [row('Contract', contract(draft, ''))]),
      ...terms(draft),
    ] },
    { title: 'Futures hedge', rows: hedge(draft) },
    { title: 'Reference transaction', rows: reference(draft) },
    { title: 'Options that it hedges', rows: option(draft) },
    { title: 'Sides', rows: listRows(draft, 'sides', 'Side', (party) =>
      [needed(side(party)), needed(field(`${party}quantity`, 'Quantity', 'count')), field(`${party}account`, 'Account', 'account')]) },
  ];
  return sections.filter((section) => section.rows.length);
}

/** @param {Section[]} sections */
export const fieldsOf = (sections) => sections.flatMap((section) => section.rows.flatMap((r) => r.fields));

/** All sections. Whatever else a line or a blotter's row brought along is shown too, since it is sent. @param {Draft} draft */
export function sectionsOf(draft) {
  const sections = usualSections(draft), placed = new Set(fieldsOf(sections).map((f) => f.path));
  const others = [...draft.keys()].filter((path) => !placed.has(path)).map((path) =>
    field(path, path.startsWith('tags.') ? path : words(path), /^(?!tags\.).*\b(flex|at_index_close)$/.test(path) ? 'flag' : 'text'));
  return others.length ? [...sections, { title: 'Other fields', rows: [row('Other fields', others)] }] : sections;
}
