// Walks a polling machine through everything that can happen to it, copying the machine at each fork and
// merging states whose whole contents are equal.
//
// A world has `order`, `threshold`, `captured` and `scheme`. It may have `values`, each honest node's result, with a
// `tolerance`; the `claims` that captured nodes choose from; and `turns`, how many witnesses speak unasked.
import { CANVASS_ROUND, FrameType } from '../../shared/frames/types.js';

export const HONEST_VALUE = 100;
const FORGERIES = [500, 900];
const results = (values) => values.map((value) => ({ kind: 'result', value }));
const replies = (...kinds) => kinds.map((kind) => ({ kind }));
const valueOf = (world, node) => world.values?.[node] ?? HONEST_VALUE;
const isNear = (world, one, other) => Math.abs(one - other) <= (world.tolerance ?? 0);
const honestIn = (world) => world.order.filter((node) => !world.captured.includes(node));

/** A MAC for the honest result, for a forgery, and one that is spoilt. */
const [HONEST_MAC, FORGED_MAC, SPOILT_MAC] = [HONEST_VALUE, FORGERIES[0], 0].map((signed) => ({
  kind: 'mac',
  vouchesFor: Object.assign((value) => value === signed, { signed }),
}));

function relayedReplies(node, world, { order }) {
  const isCaptured = world.captured.includes(node);
  if (node === order.round) {
    const sent = results(isCaptured ? [HONEST_VALUE, FORGERIES[0]] : [HONEST_VALUE]);
    return world.isLossy ? [...sent, ...replies('abstain')] : sent;
  }
  if (order.type !== FrameType.Relay) return [];
  if (isCaptured) return [HONEST_MAC, FORGED_MAC];
  return world.captured.includes(order.round) ? [HONEST_MAC, SPOILT_MAC] : [HONEST_MAC];
}

/** A captured sender can show a witness another result than the station's, or none. Only a repeat mends that. */
const mayBeMisled = (world, { order }) =>
  order.type === FrameType.Poll && world.captured.includes(order.round);

/** Every reply that could reach the station from `node` now. A captured node may say anything, at any time. */
function repliesOf(node, world, run) {
  if (world.scheme === 'witness') return relayedReplies(node, world, run);
  if (world.captured.includes(node)) {
    const claims = world.claims ?? [HONEST_VALUE, ...FORGERIES];
    return [...results(claims), ...replies('agree', 'disagree', 'abstain', 'missed')];
  }
  // An honest reply can come late, or twice, but its tag fits only the round that it was asked about.
  const { election } = run.polling;
  const need = election.need();
  const round = election.isCanvassing ? CANVASS_ROUND : (need.proposal?.sender ?? need.node);
  if (!(run.asked & (1 << node)) || round !== run.order.round) return [];
  const own = results([valueOf(world, node)]);
  if (need.kind === 'result') {
    if (node !== round && round !== CANVASS_ROUND) return [];
    return world.isLossy ? [...own, ...replies('abstain')] : own;
  }
  if (node === round) return [];
  const troubles = replies(
    ...(world.isLossy ? ['abstain', 'missed'] : mayBeMisled(world, run) ? ['missed'] : []),
  );
  if (isNear(world, need.proposal.value, valueOf(world, node)))
    return world.silenceAgrees ? troubles : [...replies('agree'), ...troubles];
  return [...(world.scheme === 'one-round' ? own : replies('disagree')), ...troubles];
}

export function eventsOf(world, run) {
  const events = world.order.flatMap((node) => repliesOf(node, world, run).map((reply) => ({ node, reply })));
  const due = run.order.type === FrameType.Relay ? run.order.wanted : run.order.nodes;
  const isHonestReplyDue = (node) =>
    !world.captured.includes(node) &&
    !(run.answered & (1 << node)) &&
    events.some((event) => event.node === node);
  const mayTimeOut = world.isLossy || mayBeMisled(world, run) || !due.some(isHonestReplyDue);
  return mayTimeOut ? [...events, { timeout: true }] : events;
}

function takeOrder(run, order) {
  if (order?.round !== run.order?.round) run.asked = 0;
  run.order = order && { ...order, attempt: 0 };
  run.answered = 0;
  for (const node of order?.nodes ?? []) run.asked |= 1 << node;
}

/** The turns of the event that is being applied. */
let turns = [];

export function begin(startPolling, world) {
  const {
    scheme,
    threshold,
    attempts,
    order,
    silenceAgrees = false,
    tolerance = 0,
    canvasses = true,
  } = world;
  const rules = {
    scheme,
    threshold,
    tolerance,
    macBits: 32,
    silenceAgrees,
    canvasses,
    attemptsFor: () => attempts,
  };
  const polling = startPolling(rules, order, (turn) => turns.push(turn));
  const run = { polling, order: null, asked: 0, answered: 0, honestResults: 0, orders: 0 };
  if (world.turns === undefined) takeOrder(run, polling.nextOrder());
  else {
    polling.expectTurns(world.turns);
    const type = scheme === 'witness' ? FrameType.Relay : FrameType.Poll;
    takeOrder(run, {
      type,
      round: order[0],
      nodes: order.slice(0, world.turns + 1),
      wanted: order,
      isTurns: true,
    });
  }
  return run;
}

/** Drives the machine as the station does, which lets the turns run out unless they have decided the vote. */
export function apply(world, run, { node, reply }) {
  const { polling } = run;
  turns = [];
  if (reply) polling.hear(node, reply);
  if (reply && !world.isLossy && !world.captured.includes(node)) run.answered |= 1 << node;
  run.honestResults += turns.filter(
    (turn) => turn.kind === 'result' && !turn.isCanvassed && !world.captured.includes(turn.node),
  ).length;
  if (reply && (run.order.isTurns ? polling.election.need().kind !== 'verdict' : polling.isWaiting()))
    return run;
  polling.closeOrder();
  run.orders++;
  takeOrder(run, polling.nextOrder());
  return run;
}

export function outcomeOf(world, run) {
  const { accepted } = run.polling.election.need();
  if (!accepted) return 'noResult';
  return honestIn(world).some((node) => isNear(world, accepted.value, valueOf(world, node)))
    ? 'correct'
    : 'forged';
}

/** Whether T + 1 honest nodes lie within the tolerance of each other. */
export function hasQuorum(world) {
  const values = honestIn(world).map((node) => valueOf(world, node));
  return values.some(
    (least) =>
      values.filter((value) => value >= least && isNear(world, value, least)).length > world.threshold,
  );
}

/** Fixed for a whole walk, or counts that the machines never read. */
const NOT_STATE = new Set(['rules', 'members', 'onTurn', 'retries', 'polls', 'rounds', 'orders']);

const isPlain = (items) => items.every((item) => typeof item === 'number');

function copyOf(value, copies = new Map()) {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return isPlain(value) ? value.slice() : value.map((item) => copyOf(item, copies));
  if (value instanceof Map) return new Map(value);
  if (copies.has(value)) return copies.get(value);
  const copy = Object.create(Object.getPrototypeOf(value));
  copies.set(value, copy);
  for (const key in value) copy[key] = NOT_STATE.has(key) ? value[key] : copyOf(value[key], copies);
  return copy;
}

function printOf(value) {
  if (typeof value === 'function') return value.signed;
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Map) return printOf([...value].sort(([one], [other]) => one - other));
  if (Array.isArray(value) && isPlain(value)) return `(${value})`;
  let print = '(';
  if (Array.isArray(value)) for (const item of value) print += `${printOf(item)},`;
  else for (const key in value) if (!NOT_STATE.has(key)) print += `${printOf(value[key])},`;
  return `${print})`;
}

/** Stops at the first accepted forgery, and at the first epoch that can go round in a circle or on and on. */
export function explore(startPolling, world) {
  const maxOrders = 3 * world.order.length ** 2 * world.attempts;
  const found = {
    states: 0,
    endless: 0,
    forged: 0,
    correct: 0,
    noResult: 0,
    canvassed: 0,
    mostHonestResults: 0,
  };
  const seen = new Set();
  /** For each state on the way here, how many orders had been sent. */
  const path = new Map();
  const visit = (run, state) => {
    if (path.get(state) < run.orders || run.orders > maxOrders) found.endless++;
    if (seen.has(state) || found.forged || found.endless) return;
    seen.add(state);
    found.mostHonestResults = Math.max(found.mostHonestResults, run.honestResults);
    if (run.order?.round === CANVASS_ROUND) found.canvassed++;
    if (!run.order) return void found[outcomeOf(world, run)]++;
    path.set(state, run.orders);
    // Most replies change nothing, and then the same copy will do for the next.
    let copy;
    for (const event of eventsOf(world, run)) {
      const after = apply(world, copy ?? copyOf(run), event);
      const print = printOf(after);
      copy = print === state && after.orders === run.orders ? after : undefined;
      if (!copy) visit(after, print);
    }
    path.delete(state);
  };
  const start = begin(startPolling, world);
  visit(start, printOf(start));
  return { ...found, states: seen.size };
}

/** Every T and every C up to T. Each placing of the captured nodes stands for all orders that share it. */
export function* worldsOf(nodes) {
  const order = [...Array(nodes).keys()];
  for (let threshold = 1; threshold < nodes; threshold++) {
    for (let placing = 0; placing < 2 ** nodes; placing++) {
      const captured = order.filter((node) => placing & (1 << node));
      if (captured.length <= threshold) yield { order, threshold, captured };
    }
  }
}

/** The world with every way to give its honest nodes one of `values` each. */
export function* spreadsOf(world, values) {
  const honest = honestIn(world);
  for (let way = 0; way < values.length ** honest.length; way++) {
    const pick = (at) => values[Math.floor(way / values.length ** at) % values.length];
    yield { ...world, values: Object.fromEntries(honest.map((node, at) => [node, pick(at)])) };
  }
}
