// What goes into the board's RAM before its stored code runs. It takes the place of the radio, the timers and the
// clock, and notes each call for the host. Within a handler the clock runs at the board's own speed.
import type { Quantity } from '../../../shared/settings.js';

export const SHIM = 'mvHil';

/** Short, as it is typed for every handler. The minifier would reach such a name only after a thousand others. */
const RUN = '$R';
const TICK = '$T';

/** Of an advert in base64, the characters that hold a repeated frame's copy number. If no others change, only they are noted. */
export const COPY_CHARS = { from: 8, to: 12 };

/** A note names its call by its place here. `sensed` marks the end of the `sense` call. */
export const NOTED_CALLS = [
  'setTimeout',
  'clearTimeout',
  'NRF.setAdvertising',
  'NRF.wake',
  'NRF.sleep',
  'NRF.setScan',
  'E.reboot',
  'sense',
  'sensed',
  'threw',
  'setInterval',
] as const;
export type NotedCall = (typeof NOTED_CALLS)[number];

export const SENSOR_CALLS: Record<Quantity, string> = {
  temperature: 'E.getTemperature',
  light: 'Puck.light',
  magnetometer: 'Puck.mag',
  accelerometer: 'Puck.accel',
  analog: 'analogRead',
};

/** When it is due on the host's timeline, and a timer's number or a frame in base64. */
export type ShimEvent = [atMs: number, subject: number | string];

export interface Ticks {
  /** When the first is due. */
  atMs: number;
  timer: number;
  stepMs: number;
}

/** In a report. Whole numbers keep the lines short, and a board's clock is no finer. */
export const STEPS_PER_MS = 100;

export type ShimReport = [
  waited: number,
  took: number,
  cipherCalls: number,
  clockReads: number,
  notes: [call: number, intoHandler: number, argument: unknown][],
];

/** A board whose host has gone away reboots after a minute, and so returns to its work. */
const LEASE = { tickMs: 5000, ticks: 12 };

/** Within `paused`. */
function note(call: NotedCall, argument?: string): string {
  return `H.note(${NOTED_CALLS.indexOf(call)},t${argument ? `,${argument}` : ''})`;
}

/** The firmware's clock stands still meanwhile, so that the shim's work is not taken for the firmware's. */
function paused(statements: string): string {
  return `t=H.now();${statements};H.offset-=H.now()-t`;
}

/** Espruino lets a built-in function be replaced only as a property. */
function replace(path: string, body: string): string {
  return `${path.includes('.') ? path : `global.${path}`}=function(a,b){var t;${body}};`;
}

const STATE = `global.${SHIM}={offset:0,now:getTime,notes:[],reads:0,ciphers:0,jobs:{},ids:0,later:setTimeout,every:setInterval,reboot:E.reboot,reports:[],idle:0,startMs:0,freeMs:0,peak:0},0`;

const CORE = `
  setInterval(function(){if(++H.idle>${LEASE.ticks})H.reboot();E.kickWatchdog()},${LEASE.tickMs});
  H.since=function(t){return Math.round((t+H.offset)*1e5-H.startMs*100)};
  H.note=function(c,t,a){H.notes.push(a===undefined?[c,H.since(t)]:[c,H.since(t),a])};
  H.sample=function(){var ${paused('H.peak=Math.max(H.peak,process.memory().usage)')}};
  H.begin=function(atMs){
    H.idle=H.ciphers=H.reads=0;H.notes=[];H.dueMs=atMs;
    H.startMs=Math.max(atMs,H.freeMs);
    H.offset=H.startMs/1000-H.now()
  };
  H.say=function(id){print("<"+id+">"+JSON.stringify({value:H.reports}));H.reports=[]};`;

const HANDLERS = `
  H.end=function(){
    var took=H.since(H.now());
    H.freeMs=H.startMs+took/100;
    if(H.samples)H.sample();
    H.reports.push([Math.round((H.startMs-H.dueMs)*100),took,H.ciphers,H.reads,H.notes]);
    H.notes=[]
  };
  global.${RUN}=function(laterMs,e,id){
    var job=H.scan,device,t;
    if(typeof e=="string")device={rssi:-60,manufacturerData:E.toUint8Array(atob(e)).buffer};
    else{job=H.jobs[e<0?-e:e];delete H.jobs[e]}
    H.begin(H.dueMs+laterMs);
    try{if(job)job(device)}catch(x){t=H.now();${note('threw', '""+x')}}
    H.end();
    if(id)H.say(id)
  };
  global.${TICK}=function(ms,e,step,n,id){for(;n--&&H.jobs[e];ms=step)${RUN}(ms,-e);H.say(id)};`;

/** Sets `cost` to the seconds by which `wrapped` takes longer than `bare`, for a call too short to be paused in. */
function timeOverhead(wrapped: string, bare: string): string {
  const four = (call: string): string => `${call};`.repeat(4);
  return `var t=H.now();${four(wrapped)}var u=H.now();${four(bare)}cost=(2*u-t-H.now())/4;`;
}

const CLOCK = `
  var now=H.now,cost=0,read=function(){H.reads++;return now()+(H.offset-=cost)};
  ${timeOverhead('read()', 'now()')}
  global.getTime=read;`;

const TIME = [
  replace(
    'setTimeout',
    `${paused(`H.jobs[++H.ids]=a;${note('setTimeout', '[H.ids,b>0?Math.round(b*100):0]')}`)};return H.ids`,
  ),
  // A short interval is run by the negative of its number, which keeps the job. The watchdog's stays real.
  replace(
    'setInterval',
    `if(b>=1000)return H.every(a,b);${paused(`H.jobs[++H.ids]=a;${note('setInterval', '[H.ids,Math.round(b*100)]')}`)};return H.ids`,
  ),
  replace('clearTimeout', paused(`delete H.jobs[a];${note('clearTimeout', 'a')}`)),
  replace('E.reboot', paused(note('E.reboot'))),
].join('');

const RADIO = [
  replace(
    'NRF.setAdvertising',
    paused(
      `a=a.length?btoa(a):"";b=a.slice(0,${COPY_CHARS.from})+a.slice(${COPY_CHARS.to});${note('NRF.setAdvertising', `b===H.rest?a.slice(${COPY_CHARS.from},${COPY_CHARS.to}):a`)};H.rest=b`,
    ),
  ),
  replace('NRF.wake', paused(note('NRF.wake'))),
  replace('NRF.sleep', paused(note('NRF.sleep'))),
  replace(
    'NRF.setScan',
    paused(`H.scan=a;${note('NRF.setScan', 'a?b&&b.interval>b.window?[b.window,b.interval]:1:0')}`),
  ),
].join('');

/** The cipher is where the stack is deepest. One written in JavaScript kicks the watchdog once a block. */
function meteredCipher(hasAes: boolean): string {
  const path = hasAes ? 'AES.encrypt' : 'E.kickWatchdog';
  return `
    var real=isNaN,cost=0;
    function metered(a,b,c){H.ciphers++;H.offset-=cost;if(H.samples)H.sample();return real(a,b,c)}
    ${timeOverhead('metered(0,0,0)', 'real(0,0,0)')}
    real=${path};${path}=metered;`;
}

function meteredSensor(quantity: Quantity): string {
  const path = SENSOR_CALLS[quantity];
  const body = `${paused(note('sense'))};var v=real(a);${paused(note('sensed'))};return H.input===undefined?v:H.input`;
  return `var real=${path};${replace(path, body)}`;
}

/** A line gives each time from the one before it, which is shorter. */
const laterMs = (atMs: number, lastAtMs: number): number => Number((atMs - lastAtMs).toFixed(2));

/** Each handler is called from the top of the line, as some boards have little stack to spare. */
export function lineFor(events: ShimEvent[], lastAtMs: number, id: number): string {
  const call = ([atMs, subject]: ShimEvent, at: number): string => {
    const ending = at < events.length - 1 ? '' : `,${id}`;
    return `${RUN}(${laterMs(atMs, events[at - 1]?.[0] ?? lastAtMs)},${JSON.stringify(subject)}${ending})`;
  };
  return events.map(call).join(';');
}

/** Runs an interval up to `count` times, until it is cleared. */
export function lineForTicks(
  { atMs, timer, stepMs }: Ticks,
  count: number,
  lastAtMs: number,
  id: number,
): string {
  return `${TICK}(${[laterMs(atMs, lastAtMs), timer, stepMs, count, id].join()})`;
}

/** Expressions to evaluate in order. Each fits the board's input queue. */
export function shimExpressions(hasAes: boolean, quantity: Quantity | undefined): string[] {
  const parts = [CORE, HANDLERS, CLOCK, TIME, RADIO, meteredCipher(hasAes)];
  if (quantity) parts.push(meteredSensor(quantity));
  return [STATE, ...parts.map((part) => `(function(H){${part.replace(/\n\s*/g, '')}})(${SHIM})`)];
}
