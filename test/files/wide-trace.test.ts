import { Command } from 'commander';
import { describe, expect, it } from 'vitest';
import { addTraceOptions } from '../../station/cli/trace-options.js';
import { InputError } from '../../station/common/errors.js';
import { parseDeployment } from '../../station/deployment/load.js';
import { openTrace } from '../../station/trace/trace.js';
import { AWKWARD_NAMES, SAVED_AS, fileWith, readTrace } from './support.js';

const BODY = '1,21.5,-3.25,1234.5\n2,21.75,NaN,12\n3,0,-3.5,1200.25\n';
const HEADER = 'epoch,Küche,roof,cellar\n';
const CLEAN = HEADER + BODY;
const ROWS = [
  [21.5, -3.25, 1234.5],
  [21.75, null, 12],
  [0, -3.5, 1200.25],
];
const NAMES = ['Küche', 'roof', 'cellar'];
const european = (text, delimiter) => text.replaceAll(',', delimiter).replaceAll('.', ',');
const dated = (date) => CLEAN.replace('epoch', 'when').replace(/^\d/gm, date);

describe('a wide trace', () => {
  it.each(Object.entries(SAVED_AS))('reads %s', async (_, save) => {
    expect(await readTrace(save(CLEAN))).toMatchObject({ names: NAMES, epochCount: 3, rows: ROWS });
  });

  it.each([
    ['semicolons and decimal commas', european(CLEAN, ';')],
    ['tabs and decimal commas', european(CLEAN, '\t')],
    ['spaces and decimal commas', european(CLEAN, ' ')],
    ['quoted decimal commas', CLEAN.replace(/(-?\d+)\.(\d+)/g, '"$1,$2"')],
    ['aligned columns', CLEAN.replace(/^|,/gm, '   ')],
    ['pipes', CLEAN.replaceAll(',', '|')],
    ['padded quotes', CLEAN.replace(/[^,\n]+/g, ' "$&" ')],
    ["Excel's sep line", `sep=;\n${european(CLEAN, ';')}`],
    ['grouped thousands', CLEAN.replace('1234.5', '"1,234.5"').replace('1200.25', "1'200.25")],
    ['European thousands', european(CLEAN, ';').replace('1234', '1.234').replace('1200', '1\u202f200')],
    ['signs and exponents', CLEAN.replace('-3.25', '−3.25').replace('21.5', '+2.15E1')],
    ['a title', `Roof trial, March 2024\n\n${CLEAN}`],
    ['a title that is a date', `2024-03-05\n${CLEAN}`],
    ['a padded title that is a date', `2024-03-05,,,\n${CLEAN}`],
    ['a padded title and notes', `Roof trial,,,\nInterval,30,,\n,,,\n${CLEAN}`],
    ['a title as wide as the table', `Roof trial, east wing, March, draft\n${CLEAN}`],
    ['a title over spaces', `Trial of 5 March 2024\n${CLEAN.replaceAll(',', ' ')}`],
    ['a title that starts with a quotation', `"Roof" trial\n${CLEAN}`],
    ['a row of units', `${HEADER}s,°C,°C,°C\n${BODY}`],
    ['a row of dashes for units', `${HEADER}-,-,-,-\n${BODY}`],
    ['comments', `# logger 2.1\n${CLEAN.replace('\n2', '\n# reset, 10:00\n2')}# end`],
    ['a commented header', `# ${CLEAN.replaceAll(',', ' ')}`],
    ['blank rows', `\n${CLEAN.replaceAll('\n', '\n\n,,,\n \n')}`],
    ['two files joined', CLEAN.replace('\n3', `\n\ufeff${HEADER}3`)],
    ['a delimiter after each row', CLEAN.replaceAll('\n', ',\n')],
    ['an empty margin', CLEAN.replace(/^(?=.)/gm, ',')],
    ['an unnamed index', CLEAN.replace('epoch', '')],
    ['a column called #', CLEAN.replace('epoch', '#')],
    ['a time with its unit', CLEAN.replace('epoch', 'TIME (s)')],
    ['no time column', CLEAN.replace(/^\w+,/gm, '')],
    ['ISO dates', dated('2024-03-0$&T10:00:00Z')],
    ['American dates', dated('3/$&/24 2:00 PM')],
    ['dates in words', dated('"March $&, 2024"')],
    ['dates split by spaces', dated('2024-03-0$& 10:00').replaceAll(',', ' ')],
    ['a date and a time', dated('0$&.03.2024,10:00').replace('when', 'Date,Time')],
    ...['', ' ', 'n/a', '#N/A', 'null', '-'].map((word) => [
      `"${word}" for silence`,
      CLEAN.replace('NaN', word),
    ]),
  ])('reads %s', async (_, text) => {
    expect(await readTrace(text)).toEqual({ names: NAMES, epochCount: 3, rows: ROWS, warnings: [] });
  });

  it.each([
    [
      'no header',
      '1.5,2\n1.25,3\n',
      {},
      ['sensor-1', 'sensor-2'],
      [
        [1.5, 2],
        [1.25, 3],
      ],
    ],
    ['one column', 'roof\n21.5\nNaN\n22\n', {}, ['roof'], [[21.5], [null], [22]]],
    ['one row', 'a,b\n1,2\n', {}, ['a', 'b'], [[1, 2]]],
    [
      'numbered sensors',
      'epoch,1,007\n1,20,21\n2,20,22\n',
      {},
      ['1', '007'],
      [
        [20, 21],
        [20, 22],
      ],
    ],
    ['only numbers in the header', '1,2\n20,21\n', { headerLine: 1 }, ['1', '2'], [[20, 21]]],
    [
      'silent epochs',
      'epoch,a,b\n1,,\n2,,5\n3,,\n',
      { keepColumn: ['a'] },
      ['a', 'b'],
      [
        [null, null],
        [null, 5],
        [null, null],
      ],
    ],
    [
      'a silent first row',
      'a,b\nNaN,NaN\n1,2\n',
      {},
      ['a', 'b'],
      [
        [null, null],
        [1, 2],
      ],
    ],
    ['sensors called C and F', 'Trial\nC,F\n1,2\n', {}, ['C', 'F'], [[1, 2]]],
    [
      'a rising sensor',
      'a,b\n1,9\n2,9\n3,9\n',
      { timeColumn: 'none' },
      ['a', 'b'],
      [
        [1, 9],
        [2, 9],
        [3, 9],
      ],
    ],
    ['an ignored column', 'a,Volts\n1,2\n', { ignoreColumn: ['volts'] }, ['a'], [[1]]],
    ['one column of decimal commas', 'a\n21,5\n', { delimiter: 'semicolon' }, ['a'], [[21.5]]],
    [
      'a mark that only a later row proves',
      'a\tb\n1,234\t1\n2,5\t1\n',
      {},
      ['a', 'b'],
      [
        [1.234, 1],
        [2.5, 1],
      ],
    ],
    ['a given mark', 'a\tb\n1,234\t1\n', { decimal: 'point' }, ['a', 'b'], [[1234, 1]]],
    [
      'a code page',
      Buffer.from('\xc4\xee\xec,b\n1,2\n', 'latin1'),
      { encoding: 'cp1251' },
      ['Дом', 'b'],
      [[1, 2]],
    ],
    ['the largest readings', 'a,b\n83886.07,-83886.07\n', {}, ['a', 'b'], [[83886.07, -83886.07]]],
  ])('reads %s', async (_, content, options, names, rows) => {
    expect(await readTrace(content, options)).toEqual({ names, rows, epochCount: rows.length, warnings: [] });
  });

  it('keeps awkward names as text', async () => {
    const header = AWKWARD_NAMES.map((name) => `"${name.replaceAll('"', '""')}"`).join();
    const { names } = await readTrace(`time,${header}\n1${',2.5'.repeat(AWKWARD_NAMES.length)}\n`);
    expect(names).toEqual(AWKWARD_NAMES);
  });

  it('leaves out a column of remarks, and says so', async () => {
    const { rows, warnings } = await readTrace('epoch,a,b,Remarks\n1,2.5,3,door open\n2,2,3,\n3,2,3,\n');
    expect(rows).toEqual([
      [2.5, 3],
      [2, 3],
      [2, 3],
    ]);
    expect(warnings).toEqual([expect.stringContaining('left out "Remarks"')]);
  });

  it('warns when the time repeats, as in a long file with unknown names', async () => {
    const { warnings } = await readTrace('time,unit,temp\n1,1,20\n1,2,21\n');
    expect(warnings).toEqual([expect.stringContaining('--sensor-column')]);
  });

  it.each([
    [
      CLEAN.replace('21.75', '83886.08'),
      /:3: "83886.08" in "Küche" is outside what a frame carries, -83886.07 to/,
    ],
    [CLEAN.replace('21.75', '-inf'), /:3: "-inf" in "Küche" is outside/],
    [CLEAN.replace('21.5', '21.5 or so'), /:2: "21.5 or so" in "Küche" is not a number/],
    ['a\tb\n21.5 °C\t1\n70.7 °F\t1\n', /:3: "70.7 °F" in "a" is not in °C/],
    [CLEAN.replace('21.5', '0x15'), /:2: "0x15" in "Küche" is not a number/],
    ['a,b\nerror,2\n1,2\n1,2\n', /:2: "error" in "a" is not a number/],
    [
      `\n${CLEAN.replace('Küche', '"two\nlines"').replace('1200.25', 'x')}`.replaceAll('\n', '\r\n'),
      /:6: "x" in "cellar"/,
    ],
    [CLEAN.replace('21.75', '"21,75"'), /:3: "21,75" in "Küche" does not have the file's decimal mark/],
    ['a\tb\n1,234\t1\n', /:2: "1,234" in "a" could hold decimals or thousands: give --decimal/],
    ['a;b\n1.234;1\n', /:2: "1.234" in "a" could hold decimals or thousands/],
    ['roof\n21,5\n21,7\n', /:2: .*--delimiter/],
    [`${CLEAN}4,21`, /:5: .* has 2 comma-separated cells where the header on line 1 has 4/],
    [`${CLEAN}4,21,5,3,2\n`, /:5: .* has 5 comma-separated cells/],
    [`${CLEAN}Mean,1,2,3\n`, /:5: "Mean" is no time or epoch/],
    [CLEAN.replace('21.75', '"21.75'), /:3: a quotation mark .* is never closed/],
    [BODY, /:1: column 1 only ever rises: give --time-column 1/],
    ['time,room,temp,rh\n1,attic,20,50\n1,hall,21,40\n', /:1: "room" may name the sensor of each row/],
    [CLEAN.replace('cellar', 'ROOF'), /:1: two columns are named "ROOF"/],
    [CLEAN.replace('roof', 'ro\x1bof'), /:1: .*"ro\\u001bof" holds a control character/],
    ['', /holds no readings/],
    [HEADER, /holds no readings/],
    [HEADER + HEADER, /holds no readings/],
    ['1,'.repeat(2000), /:1: the row has more than the limit of 1024 cells/],
    [`${CLEAN}${','.repeat(70_000)}`, /:5: the line is longer than the limit/],
    [`${'1.5,'.repeat(1001)}\n`, /more than the limit of 1000 sensors/],
    [Buffer.from([1, 0, 0, 200, 7, 9, 9, 9]), /not a text file/],
  ])('refuses what is wrong or ambiguous (%#)', async (content, message) => {
    const error = await readTrace(content).catch((caught) => caught);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });

  it('counts lines across chunks that end inside a CRLF', async () => {
    // Five bytes to a line, so one of the first five chunks ends between the two.
    await expect(readTrace(`abc\r\n${'1.5\r\n'.repeat(70_000)}x\r\n`)).rejects.toThrow(/:70002: "x"/);
  });

  it('takes its options from flags, and needs none', async () => {
    const flags = '--time-column 1 --ignore-column 2 --ignore-column 3 --header-line 0'.split(' ');
    const parsed = addTraceOptions(new Command()).parse(flags, { from: 'user' }).opts();
    expect((await readTrace(BODY, parsed)).rows).toEqual([[1234.5], [12], [1200.25]]);
    expect((await openTrace(fileWith(CLEAN, 'trace.csv'))).epochCount).toBe(3);
  });

  it.each([
    ['sensors: [a]\nmeasurement: { resolution: 0.0001 }', -838.8607, 838.8607],
    ['sensors: [{ name: a, offset: 10 }, { name: b, offset: -1 }]', -83885.07, 83876.07],
    ['sensors: [a]\nmeasurement: { quantity: magnetometer }', 0, 838860.7],
    ['sensors: [a]\nmeasurement: { quantity: accelerometer }', 0, 8388.607],
  ])('takes its range from the deployment (%#)', async (settings, least, most) => {
    const deployment = parseDeployment('', `version: 1\nfusion: [x, y]\n${settings}`);
    const read = (value) => readTrace(`a\n0.5\n${value}\n`, { deployment });
    for (const end of [least, most]) expect((await read(end)).rows).toEqual([[0.5], [end]]);
    for (const past of [least - 0.5, most + 0.5])
      await expect(read(past)).rejects.toThrow(`, ${least} to ${most}.`);
  });
});
