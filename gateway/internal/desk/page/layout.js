// Which fields a ticket has, given its trade type, its products and the parts added to it.

import { elements, hasAny } from './draft.js';
import { capitalised, fieldName, words } from './format.js';
import { productNamed, session } from './session.js';

/**
 * @typedef {'type'|'product'|'expiry'|'strike'|'account'|'code'|'text'|'date'|'time'|'choice'|'flag'} Kind
 * @typedef {{path: string, label: string, kind: Kind, width: number, needed?: boolean, choices?: string[]}} Field
 * @typedef {{name: string, fields: Field[], list?: string, index?: number}} FieldRow one of a list can be removed
 * @typedef {{title: string, rows: FieldRow[], note?: string}} Section
 */

/** @param {string} path @param {string} label @param {Kind} kind @returns {Field} */
const field = (path, label, kind = 'text', width = 3) => ({ path, label, kind, width });

/** @param {Field} f @returns {Field} */
const needed = (f, when = true) => ({ ...f, needed: when });

/** @param {string} path @param {string} label @param {string[]} choices @returns {Field} */
const choice = (path, label, choices, width = 2) => ({ ...field(path, label, 'choice', width), choices });

/** @param {string} prefix */
const side = (prefix, label = 'Side') => choice(`${prefix}side`, label, ['BUY', 'SELL']);

/** @param {string} name @param {...(Field|Field[]|false)} fields @returns {FieldRow} */
const row = (name, ...fields) => ({ name, fields: fields.flat().filter((f) => f !== false) });

/** @param {Fields} draft @param {string} prefix */
export const productOf = (draft, prefix) => productNamed(draft[`${prefix}product`] ?? '');

/** @param {Fields} draft */
export const typeOf = (draft) => session.types.get(draft.type ?? '');

/** @param {Fields} draft */
export const takesLegs = (draft) => Boolean(typeOf(draft)?.legs);

/** How a side is cleared. The ticket shows only those that it has. */
export const clearingFields = [
  field('trader', 'Trader', 'code', 5),
  choice('capacity', 'Capacity', ['CUSTOMER', 'PRINCIPAL', 'MARKET_MAKER'], 5),
  choice('position', 'Position', ['OPEN', 'CLOSE'], 3),
  field('clearing_account', 'Clearing account', 'code', 6),
  field('give_up', 'Give up to', 'code', 6),
  field('client_id', "Client's code", 'text', 6),
  field('text', 'Text', 'text', 9),
];

/** @param {Fields} draft @param {string} prefix @param {string} name */
const clearing = (draft, prefix, name) =>
  row(
    name,
    clearingFields.map((f) => ({ ...f, path: prefix + f.path })).filter(({ path }) => path in draft),
  );

/** @param {Fields} draft @param {string} prefix */
function contract(draft, prefix) {
  const product = productOf(draft, prefix);
  const named = !draft[`${prefix}isin`] && !draft[`${prefix}instrument_id`];
  // Half-way through a new code the product is unknown, and the strike must not be lost.
  const option = product
    ? product.class.endsWith('_OPTION')
    : prefix.startsWith('option.') || `${prefix}strike` in draft;
  const added = [
    field(`${prefix}flex`, 'Flexible', 'flag', 2),
    field(`${prefix}isin`, 'ISIN', 'code', 4),
    field(`${prefix}version`, 'Version', 'text', 2),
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
    ...added.filter((f) => f.path in draft),
  ];
}

/**
 * @param {Fields} draft @param {string} list @param {string} noun
 * @param {(prefix: string, number: number) => Field[]} fields
 */
const listRows = (draft, list, noun, fields) =>
  elements(draft, list).map((prefix, index) => ({
    name: `${noun} ${index + 1}`,
    fields: fields(prefix, index + 1),
    list,
    index,
  }));

/** A contract, or the legs in its place. @param {Fields} draft @param {''|'option.'} prefix */
function contractOrLegs(draft, prefix) {
  const legs = listRows(draft, `${prefix}legs`, prefix ? 'Option leg' : 'Leg', (leg, number) => [
    needed(side(leg, `Leg ${number}`)),
    needed(field(`${leg}ratio`, 'Ratio', 'text', 1)),
    ...contract(draft, leg),
    ...(prefix ? [] : [field(`${leg}price`, 'Leg price')]),
  ]);
  return legs.length ? legs : [row(prefix ? 'Option' : 'Contract', contract(draft, prefix))];
}

/** @param {Fields} draft */
function terms(draft) {
  const type = typeOf(draft);
  const several = hasAny(draft, 'sides[');
  const spread = productOf(draft, '')?.class === 'TOTAL_RETURN_FUTURE';
  const price = type?.legs && hasAny(draft, 'legs[') ? 'Net price' : spread ? 'Spread, bp' : 'Price';
  return [
    row(
      'Terms',
      needed(side('', hasAny(draft, 'legs[') ? 'Our side' : 'Side'), !several && Boolean(type?.needs_side)),
      needed(field('quantity', several ? 'Total bought' : 'Quantity')),
      needed(field('price', price)),
      Boolean(type?.index_level) && needed(field('index_level', 'Index level')),
      Boolean(type?.at_index_close) && field('at_index_close', 'At index close', 'flag'),
      'share_price' in draft && field('share_price', 'Share level'),
      'intended' in draft && field('intended', 'I mean it', 'flag', 1),
    ),
    row(
      'Booking',
      !several && field('account', 'Account', 'account'),
      field('agreed_at', 'Agreed at', 'time'),
      field('id', 'Trade id'),
    ),
    clearing(draft, '', 'Clearing'),
  ];
}

/** How each field of a reference is typed. The gateway says which a kind has. @type {Record<string, Field>} */
const referenceFields = {
  currency: field('reference.currency', 'Currency', 'code', 2),
  isin: field('reference.isin', 'ISIN', 'code', 5),
  nominal: field('reference.nominal', 'Nominal'),
  value: field('reference.value', 'Value'),
  maturity: field('reference.maturity', 'Maturity', 'date'),
  start: field('reference.start', 'Start', 'date'),
  end: field('reference.end', 'End', 'date'),
  index_members: field('reference.index_members', 'Index members'),
  index_weight_percent: field('reference.index_weight_percent', 'Index weight, %'),
  members_value_percent: field('reference.members_value_percent', 'Value in members, %'),
};

/** @param {string} name */
const referenceField = (name) => referenceFields[name] ?? field(`reference.${name}`, words(name));

/** @param {Fields} draft */
function reference(draft) {
  const references = typeOf(draft)?.references ?? [];
  if (references.length === 0) return [];
  const kinds = references.map(({ kind }) => kind);
  const names = references.find(({ kind }) => kind === draft['reference.kind'])?.fields ?? [];
  const details = names.filter((name) => name !== 'currency').map(referenceField);
  return [
    row(
      'Reference',
      needed(choice('reference.kind', 'Kind', kinds, 3)),
      side('reference.', 'Side in it'),
      field('reference.id', 'Its id'),
      referenceFields.currency,
    ),
    row('Reference details', details.slice(0, 4)),
    row('More reference details', details.slice(4)),
  ];
}

/** @param {Fields} draft */
const option = (draft) =>
  !typeOf(draft)?.option
    ? []
    : [
        ...contractOrLegs(draft, 'option.'),
        row(
          'Option terms',
          needed(side('option.')),
          needed(field('option.quantity', 'Options')),
          field('option.delta', 'Delta'),
          field('option.trade_id', 'Their trade id'),
        ),
      ];

/** @param {Fields} draft */
const hedge = (draft) =>
  !takesLegs(draft) || !hasAny(draft, 'hedge.')
    ? []
    : [
        row(
          'Hedge',
          needed(side('hedge.')),
          needed(field('hedge.quantity', 'Futures')),
          contract(draft, 'hedge.'),
          needed(field('hedge.price', 'Price')),
        ),
      ];

/** @param {Fields} draft */
const shares = (draft) =>
  takesLegs(draft) && hasAny(draft, 'shares.')
    ? [
        row(
          'Shares',
          needed(side('shares.')),
          needed(field('shares.quantity', 'Shares')),
          needed(field('shares.price', 'Price')),
        ),
      ]
    : [];

const vegaRows = Object.entries({
  Agreed: {
    vega: 'Vega',
    volatility: 'Volatility, %',
    total_observations: 'Observations in all',
    observations: 'Observations so far',
  },
  Published: {
    realised_volatility: 'Realised vol., %',
    standard_volatility: 'Standard vol., %',
    discount_factor: 'Discount factor',
    armvm: 'ARMVM',
  },
}).map(([name, labels]) => row(name, ...Object.entries(labels).map(([own, label]) => field(`variance.${own}`, label))));

/** @param {Fields} draft */
const sides = (draft) =>
  listRows(draft, 'sides', 'Side', (party, number) => [
    needed(side(party, `Side ${number}`)),
    needed(field(`${party}quantity`, 'Quantity')),
    field(`${party}account`, 'Account', 'account'),
  ]).flatMap((own) => [own, clearing(draft, `sides[${own.index}].`, `${own.name} clearing`)]);

/** The sections that the trade type calls for. @param {Fields} draft @returns {Section[]} */
export function usualSections(draft) {
  const whose = draft.side ? 'as we trade it' : 'for the buyer';
  const sections = [
    {
      title: 'Trade',
      rows: [
        row('Type', field('type', 'Trade type', 'type')),
        ...(takesLegs(draft) ? contractOrLegs(draft, '') : [row('Contract', contract(draft, ''))]),
        ...terms(draft),
      ],
    },
    { title: `Futures hedge, ${whose}`, rows: hedge(draft) },
    { title: `Hedge in shares, ${whose}`, rows: shares(draft) },
    { title: 'Reference transaction', rows: reference(draft) },
    { title: 'Options that it hedges', rows: option(draft) },
    { title: 'Sides', rows: sides(draft) },
    {
      title: 'From vega: sets the quantity and the price',
      rows: productOf(draft, '')?.class === 'VARIANCE_FUTURE' ? vegaRows : [],
      note: draft['variance.result'],
    },
  ];
  return sections
    .map((section) => ({ ...section, rows: section.rows.filter(({ fields }) => fields.length) }))
    .filter(({ rows }) => rows.length);
}

/** @param {Section[]} sections */
export const fieldsIn = (sections) => sections.flatMap((section) => section.rows.flatMap((r) => r.fields));

/** The paths of the fields that a whole trade needs, and that are empty. @param {Fields} draft */
export const missingFields = (draft) =>
  fieldsIn(usualSections(draft))
    .filter((f) => f.needed && !draft[f.path]?.trim())
    .map((f) => f.path);

/** These stand beside the verdict, or above the buttons. */
const shownElsewhere = ['market.last', 'market.expiry', 'replaces', 'variance.result'];

/** All sections. What else a line or a blotter's row brought is shown too, since it is sent. @param {Fields} draft */
export function sectionsOf(draft) {
  const sections = usualSections(draft);
  const placed = new Set([...shownElsewhere, ...fieldsIn(sections).map((f) => f.path)]);
  const others = Object.keys(draft)
    .filter((path) => !placed.has(path))
    .map((path) => {
      const isFlag = !path.startsWith('tags.') && /\b(flex|at_index_close)$/.test(path);
      return field(path, capitalised(fieldName(path)), isFlag ? 'flag' : 'text');
    });
  return others.length ? [...sections, { title: 'Other fields', rows: [row('Other fields', others)] }] : sections;
}
