// @ts-check
// Which fields a ticket has, given its trade type, its products and the parts added to it.

/** @import {Draft} from './draft.js' */
import { elements, hasAny } from './draft.js';
import { capitalised, words } from './format.js';
import { fieldName } from './language.js';
import { session } from './session.js';
import { productNamed } from './symbols.js';

/**
 * @typedef {'type'|'product'|'expiry'|'strike'|'account'|'price'|'count'|'amount'|'delta'|'code'|'text'|'date'|'time'
 *   |'choice'|'flag'} Kind
 * @typedef {{path: string, label: string, kind: Kind, width: number, needed?: boolean, choices?: string[]}} Field
 * @typedef {{name: string, fields: Field[], list?: string, index?: number}} FieldRow one of a list can be removed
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
export const productOf = (draft, prefix) => productNamed(draft.get(`${prefix}product`) ?? '');

/** @param {Draft} draft */
export const typeOf = (draft) => session.types.get(draft.get('type') ?? '');

/** @param {Draft} draft */
export const takesLegs = (draft) => Boolean(typeOf(draft)?.legs);

/** What the broker's screen shows. Its field stands beside the verdict that asks for it. */
export const screenLevel = field('market.last', 'Screen level', 'price');

/** @param {Draft} draft @param {string} prefix */
function contract(draft, prefix) {
  const product = productOf(draft, prefix);
  const named = !draft.get(`${prefix}isin`) && !draft.get(`${prefix}instrument_id`);
  // Half-way through a new code the product is unknown, and the strike must not be lost.
  const option = product
    ? product.class.endsWith('_OPTION')
    : prefix.startsWith('option.') || draft.has(`${prefix}strike`);
  const added = [
    field(`${prefix}flex`, 'Flexible', 'flag', 2),
    field(`${prefix}isin`, 'ISIN', 'code', 4),
    field(`${prefix}version`, 'Version', 'count', 2),
  ];
  return [
    needed(
      field(
        `${prefix}product`,
        !prefix && product?.name ? `Product: ${product.name}` : 'Product',
        'product',
        prefix ? 3 : 6,
      ),
      named,
    ),
    field(`${prefix}expiry`, 'Expiry', 'expiry'),
    ...(option
      ? [
          needed(field(`${prefix}strike`, 'Strike', 'strike'), named),
          needed(choice(`${prefix}put_call`, 'Call or put', ['CALL', 'PUT'], 3), named),
        ]
      : []),
    ...added.filter((f) => draft.has(f.path)),
  ];
}

/**
 * @param {Draft} draft @param {string} list @param {string} noun
 * @param {(prefix: string, number: number) => Field[]} fields
 */
const listRows = (draft, list, noun, fields) =>
  elements(draft, list).map((prefix, index) => ({
    name: `${noun} ${index + 1}`,
    fields: fields(prefix, index + 1),
    list,
    index,
  }));

/** A contract, or the legs in its place. @param {Draft} draft @param {''|'option.'} prefix */
function contractOrLegs(draft, prefix) {
  const legs = listRows(draft, `${prefix}legs`, prefix ? 'Option leg' : 'Leg', (leg, number) => [
    needed(side(leg, `Leg ${number}`)),
    needed(field(`${leg}ratio`, 'Ratio', 'count', 1)),
    ...contract(draft, leg),
    ...(prefix ? [] : [field(`${leg}price`, 'Leg price', 'price')]),
  ]);
  return legs.length ? legs : [row(prefix ? 'Option' : 'Contract', contract(draft, prefix))];
}

/** @param {Draft} draft */
function terms(draft) {
  const type = typeOf(draft);
  const sides = hasAny(draft, 'sides[');
  const spread = productOf(draft, '')?.class === 'TOTAL_RETURN_FUTURE';
  const price = type?.legs && hasAny(draft, 'legs[') ? 'Net price' : spread ? 'Spread, bp' : 'Price';
  return [
    row(
      'Terms',
      needed(side('', hasAny(draft, 'legs[') ? 'Our side' : 'Side'), !sides && Boolean(type?.needs_side)),
      needed(field('quantity', sides ? 'Total bought' : 'Quantity', 'count')),
      needed(field('price', price, 'price')),
      Boolean(type?.index_level) && needed(field('index_level', 'Index level', 'price')),
      Boolean(type?.at_index_close) && field('at_index_close', 'At index close', 'flag'),
      draft.has('share_price') && field('share_price', 'Share level', 'price'),
    ),
    row(
      'Booking',
      !sides && field('account', 'Account', 'account'),
      field('agreed_at', 'Agreed at', 'time'),
      field('id', 'Trade id', 'text'),
    ),
  ];
}

/** How each field of a reference is typed. The gateway says which a kind has. @type {Record<string, Field>} */
const referenceFields = {
  currency: field('reference.currency', 'Currency', 'code', 2),
  isin: field('reference.isin', 'ISIN', 'code', 5),
  nominal: field('reference.nominal', 'Nominal', 'amount'),
  value: field('reference.value', 'Value', 'amount'),
  maturity: field('reference.maturity', 'Maturity', 'date'),
  start: field('reference.start', 'Start', 'date'),
  end: field('reference.end', 'End', 'date'),
  index_members: field('reference.index_members', 'Index members', 'count'),
  index_weight_percent: field('reference.index_weight_percent', 'Index weight, %', 'price'),
  members_value_percent: field('reference.members_value_percent', 'Value in members, %', 'price'),
};

/** @param {string} name */
const referenceField = (name) => referenceFields[name] ?? field(`reference.${name}`, words(name), 'text');

/** @param {Draft} draft */
function reference(draft) {
  const references = typeOf(draft)?.references ?? [];
  if (references.length === 0) return [];
  const kinds = references.map(({ kind }) => kind);
  const names = references.find(({ kind }) => kind === draft.get('reference.kind'))?.fields ?? [];
  const details = names.filter((name) => name !== 'currency').map(referenceField);
  return [
    row(
      'Reference',
      needed(choice('reference.kind', 'Kind', kinds, 3)),
      side('reference.', 'Side in it'),
      field('reference.id', 'Its id', 'text'),
      referenceFields.currency,
    ),
    row('Reference details', details.slice(0, 4)),
    row('More reference details', details.slice(4)),
  ].filter(({ fields }) => fields.length > 0);
}

/** @param {Draft} draft */
const option = (draft) =>
  !typeOf(draft)?.option
    ? []
    : [
        ...contractOrLegs(draft, 'option.'),
        row(
          'Option terms',
          needed(side('option.')),
          needed(field('option.quantity', 'Options', 'count')),
          field('option.delta', 'Delta', 'delta'),
          field('option.trade_id', 'Their trade id', 'text'),
        ),
      ];

/** @param {Draft} draft */
const hedge = (draft) =>
  !takesLegs(draft) || !hasAny(draft, 'hedge.')
    ? []
    : [
        row(
          'Hedge',
          needed(side('hedge.')),
          needed(field('hedge.quantity', 'Futures', 'count')),
          contract(draft, 'hedge.'),
          needed(field('hedge.price', 'Price', 'price')),
        ),
      ];

/** The sections that the trade type calls for. @param {Draft} draft @returns {Section[]} */
export function usualSections(draft) {
  const sections = [
    {
      title: 'Trade',
      rows: [
        row('Type', field('type', 'Trade type', 'type')),
        ...(takesLegs(draft) ? contractOrLegs(draft, '') : [row('Contract', contract(draft, ''))]),
        ...terms(draft),
      ],
    },
    { title: "Futures hedge, for the legs' buyer", rows: hedge(draft) },
    { title: 'Reference transaction', rows: reference(draft) },
    { title: 'Options that it hedges', rows: option(draft) },
    {
      title: 'Sides',
      rows: listRows(draft, 'sides', 'Side', (party, number) => [
        needed(side(party, `Side ${number}`)),
        needed(field(`${party}quantity`, 'Quantity', 'count')),
        field(`${party}account`, 'Account', 'account'),
      ]),
    },
  ];
  return sections.filter((section) => section.rows.length);
}

/** @param {Section[]} sections */
export const fieldsOf = (sections) => sections.flatMap((section) => section.rows.flatMap((r) => r.fields));

/** @param {string} path @returns {Kind} */
function kindOfOther(path) {
  if (path.startsWith('tags.')) return 'text';
  if (/\b(flex|at_index_close)$/.test(path)) return 'flag';
  if (/(quantity|ratio)$/.test(path)) return 'count';
  if (/(nominal|\.value)$/.test(path)) return 'amount';
  if (/(^|\.)expiry$/.test(path)) return 'expiry';
  return path === 'at' ? 'time' : 'text';
}

/** All sections. What else a line or a blotter's row brought is shown too, since it is sent. @param {Draft} draft */
export function sectionsOf(draft) {
  const sections = usualSections(draft);
  const placed = new Set([screenLevel, ...fieldsOf(sections)].map((f) => f.path));
  const others = [...draft.keys()]
    .filter((path) => !placed.has(path))
    .map((path) => field(path, capitalised(fieldName(path)), kindOfOther(path)));
  return others.length ? [...sections, { title: 'Other fields', rows: [row('Other fields', others)] }] : sections;
}
