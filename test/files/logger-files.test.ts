// Files as loggers and services save them.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { defaultDeployment } from '../../station/deployment/deployment.js';
import { loadDeployment } from '../../station/deployment/load.js';
import { readLinks } from '../../station/links/read-links.js';
import { motevote } from '../support/cli.js';
import { fileWith, readTrace } from './support.js';

const pathOf = (name) => fileURLToPath(new URL(`../fixtures/logger-files/${name}`, import.meta.url));
const sim = (name, ...flags) =>
  motevote(['sim', '--fusion', '3', '--epochs', '3', '--trace', pathOf(name), ...flags]);
const rowsOf = (count, row) => Array.from({ length: count }, (_, at) => `${row(at)}\n`).join('');
const timed = (header, count, row) =>
  `time,${header}\n${rowsOf(count, (at) => `${new Date(at * 60_000).toISOString()},${row(at)}`)}`;

describe('motevote sim', () => {
  it.each([
    [
      'row-counter.csv',
      '',
      [21, 21, 21],
      /^Took "field1", "field2", "field3" as sensors of one quantity.*\n$/,
    ],
    [
      'row-counter.csv',
      '--value-column field1 --value-column field2 --value-column field3',
      [21, 21, 21],
      /^$/,
    ],
    ['empty-columns.csv', '', [21, 21, 21], /left out "latitude", "longitude", "elevation", "status"/],
    ['four-header-lines.dat', '', [21, 21, 20.5], /^$/],
    ['unavailable.csv', '', [20, null, null], /^$/],
    ['late-event-column.csv', '', [20.5, 20.5, 20.5], /left out "Stopped", with words/],
    ['serial-date-column.csv', '', [20.1, 20.2, 20.1], /^$/],
    ['serial-on-first-row.txt', '', [20.5, 21, 20.5], /left out "Serial Number"/],
    ['unit-in-cell.csv', '--epochs 2', [20.2, 20.3], /^$/],
    ['mixed-quantities.csv', '--value-column temperature', [20.1, 20.2, 20.1], /^$/],
    ['unix-ms.txt', '--time-column 1 --sensor-column 2 --epoch-length 60 --epochs 2', [21, 21.5], /^$/],
    ['header-other-delimiter.txt', '--value-column temperature', [20.5, 20.5, 20.5], /for the header/],
  ])('plays %s', async (name, flags, results, warning) => {
    const { stdout, stderr } = await sim(name, '--json', ...flags.split(' ').filter(Boolean));
    expect(stderr).toMatch(warning);
    expect(JSON.parse(stdout).results).toEqual(results);
  });

  it.each([
    ['mixed-quantities.csv', /measure different things/, [20.1, 20.2, 20.1]],
    ['influx-two-fields.csv', /"_field" says that .*"temperature", "voltage"/, [20.2, 20.3]],
    ['stacked-by-location.csv', /"location".* may name the sensor/, [22.6, 22.7]],
    ['unix-ms.txt', /Unix time[^]*column 2 may name the sensor/, [21, 21.5]],
    ['header-other-delimiter.txt', /could each be the reading/, [20.5, 20.5, 20.5]],
  ])('asks once about %s, and gives a command that works', async (name, question, results) => {
    const asked = await motevote(['sim', '--fusion', '3', '--json', '--trace', pathOf(name)]);
    expect(asked).toMatchObject({ code: 2, stderr: expect.stringMatching(question) });
    const [, command] = /^ {2}motevote (.*)$/m.exec(asked.stderr);
    const words = command.match(/'[^']*'|\S+/g).map((word) => word.replaceAll("'", ''));
    expect(JSON.parse((await motevote(words)).stdout).results).toEqual(results);
  });

  it('says which columns it took for what', async () => {
    expect((await sim('row-counter.csv')).stdout).toContain(
      'Trace: time in "created_at"; readings in "field1", "field2", "field3"; left out "entry_id"\n',
    );
  });
});

describe('a trace', () => {
  it.each([
    ['unix-ms.txt', {}, /Unix time: give --time-column 1/],
    ['header-other-delimiter.txt', { timeColumn: '1' }, /"Humidity", "Temperature", "Label".*--value-column/],
  ])('like %s is asked about', async (name, options, message) => {
    await expect(readTrace(readFileSync(pathOf(name)), options)).rejects.toThrow(message);
  });

  it.each([
    ['from one', 3, (at) => at + 1],
    ['from far up', 3, (at) => at + 4711],
    ['from anywhere', 10, (at) => at + 20],
    ['and wraps', 900, (at) => at % 256],
    ['in uneven steps', 60, (at) => 30 * at + (at % 7)],
  ])('loses a column that counts %s, unless it is kept', async (_, count, counter) => {
    const text = timed('Lfd,a', count, (at) => `${counter(at)},20.5`);
    expect(await readTrace(text)).toMatchObject({
      names: ['a'],
      warnings: [expect.stringContaining('"Lfd"')],
    });
    expect((await readTrace(text, { timeColumn: '1' })).names).toEqual(['a']);
    expect(await readTrace(text, { keepColumn: ['Lfd'] })).toMatchObject({
      names: ['Lfd', 'a'],
      warnings: [],
    });
  });

  it.each([
    ['warms by a degree at a time', 3, (at) => 20 + at],
    ['rises for longer than the first rows last', 1200, (at) => 600 - Math.abs(600 - at)],
    ['starts late', 700, (at) => (at < 600 ? '' : 21)],
  ])('keeps a sensor that %s', async (_, count, reading) => {
    const text = timed('a,b', count, (at) => `${reading(at)},20.5`);
    expect(await readTrace(text)).toMatchObject({ names: ['a', 'b'], warnings: [] });
  });

  it.each([
    ['wide', timed('a,b,c', 2, () => '1.5,NaN,2.5')],
    ['long', 'time,sensor,value\n1,a,1.5\n1,b,unavailable\n1,c,2.5\n'],
  ])('that is %s loses a silent sensor, unless the network needs it', async (_, text) => {
    const warnings = [expect.stringContaining('"b"')];
    expect(await readTrace(text)).toMatchObject({ names: ['a', 'c'], warnings });
    expect(await readTrace(text, { sensorCount: 3 })).toMatchObject({ names: ['a', 'b', 'c'], warnings });
  });

  it.each([
    ['units of any kind', 'TIMESTAMP,RECORD,a,b\nTS,RN,Deg C,degC\n,,Smp,WVc', {}],
    ['a given header', 'x,y,z,w\nTIMESTAMP,RECORD,a,b\nzone,count,chains,furlongs', { headerLine: 2 }],
    ['one unit many times', 'when,no,a,b\nlocal,count,Celsius,Celsius', {}],
    ['a header with semicolons', 'when;no;a;b', {}],
    ['a given header with spaces', 'when no a b', { headerLine: 1 }],
  ])('is read below %s', async (_, heading, options) => {
    const trace = await readTrace(
      `${heading}\n${rowsOf(4, (at) => `2025-02-14 08:0${at},${at},1.5,2.5`)}`,
      options,
    );
    expect(trace).toMatchObject({ names: ['a', 'b'], epochCount: 4, warnings: [] });
  });

  it.each([
    ['time', 1739520000, 1],
    ['time', 1739520000e3, 1e3],
    ['time', 1739520000e6, 1e6],
    ['time', 1739520000e9, 1e9],
    ['time (ms)', 0, 1e3],
    ['millis', 0, 1e3],
  ])('with a %s from %d is gathered in seconds', async (name, start, ticks) => {
    const rows = rowsOf(4, (at) => `${start + 30 * at * ticks},a,${at}.5`);
    expect((await readTrace(`${name},sensor,value\n${rows}`, { epochLength: 60 })).rows).toEqual([
      [1.5],
      [3.5],
    ]);
  });

  it("is read below a logger's units after a spreadsheet has made numbers of its times", async () => {
    const text = 'TIMESTAMP,RECORD,a\nTS,RN,Volts\n,,Smp\n45702.25,0,1.5\n45702.5,1,2.5\n';
    expect((await readTrace(text)).rows).toEqual([[1.5], [2.5]]);
  });

  it('is never told to drop its only readings', async () => {
    await expect(readTrace('time,a\n1,2.5\n2,2.5\n3,oops\n')).rejects.toThrow(/Write NaN for no reading$/);
  });
});

describe('columns', () => {
  const wide = (header, row) => timed(header, 4, () => row);

  it.each([
    ['names', 'temp_door,rh_door,temp_shelf,rh_shelf', '20,21,22,23', 'temp_door --value-column temp_shelf'],
    ['units', 'a [hPa],b [°C]', '20,21', 'b [°C]'],
    ['scales of one quantity', 'Temperature_Fahrenheit,Temperature_Celsius', '68,20', 'Temperature_Celsius'],
    ['units in cells', 'a,b', '21 %,20 °C', 'b'],
    ['derived figures', 'Dew Point(°C),Celsius(°C)', '19,20', 'Celsius(°C)'],
    ['German names', 'Luftfeuchte,Temperatur', '21,20', 'Temperatur'],
    ['Japanese names', '湿度,温度', '21,20', '温度'],
    ['initials', 'H1,T1,H2,T2', '25,20,26,21', 'T1 --value-column T2'],
    ['initials with places', 'H_in,T_in,H_out,T_out', '25,20,26,21', 'T_in --value-column T_out'],
    ['short names', 'pH,Temp,DO', '8,14,9', 'Temp'],
    ["weather service's names", 'dwpt,temp', '9,14', 'temp'],
    ['rare units', 'Level [cm],Flow [l/min]', '25,18', 'Level [cm]'],
    ['full-width brackets', 'a（cm）,b（°C）', '25,20', 'b（°C）'],
    ['statistics', 'Temp StdDev,Temp Avg', '1,8', 'Temp Avg'],
    ['sizes', 'field1,field2', '20.5,1013', 'field1'],
  ])('that differ in their %s are asked about', async (_, header, row, chosen) => {
    await expect(readTrace(wide(header, row))).rejects.toThrow(`\n  --value-column ${chosen}`);
  });

  it('that differ in a row of units are asked about', async () => {
    await expect(readTrace('TIMESTAMP,a,b\nTS,Volts,Deg C\n2025-02-14,12.5,13\n')).rejects.toThrow(
      /--value-column b$/,
    );
  });

  it('are not swapped for another quantity when one of their cells is bad', async () => {
    const text = timed('co2,temp', 3, (at) => `800,${at === 1 ? '#DIV/0!' : 20}`);
    await expect(readTrace(text)).rejects.toThrow(
      /:3: "#DIV\/0!" in "temp" is not a number[^]*--value-column temp$/,
    );
  });

  it('are offered by what the deployment measures', async () => {
    const deployment = {
      ...defaultDeployment(2, 1),
      measurement: { quantity: 'script', unit: '%RH', resolution: 0.1 },
    };
    await expect(readTrace(wide('temp,humidity', '20,40'), { deployment })).rejects.toThrow(
      /--value-column humidity$/,
    );
  });

  it('are many sensors and one battery, which is left out', async () => {
    await expect(readTrace(wide('a,b,c,Battery', '3,3,3,3'))).rejects.toThrow(
      /\n {2}--ignore-column Battery$/,
    );
  });

  it.each([
    ['Sensor C,Sensor F,Sensor K', '20,21,22'],
    ['door (north),door (south),temp3', '20,21,22'],
    ['battery room (°C),hall (°C),freezer (°C)', '20,21,-18'],
    ['humidity 1,humidity 2,RH3 (%)', '40,41,90'],
    ['1F,2F,3F', '20,21,22'],
    ['lobby,PH,power room', '20,21,22'],
    ['T_in (°C),H_all (°C)', '20,21'],
  ])('called %s are fused unasked', async (header, row) => {
    expect(await readTrace(wide(header, row))).toMatchObject({ names: header.split(','), warnings: [] });
  });

  it('of which one is far out are fused, with a warning', async () => {
    expect(await readTrace(wide('a,b,c', '20,21,999'))).toMatchObject({
      names: ['a', 'b', 'c'],
      warnings: [expect.stringContaining('"c" never comes near "a", "b"')],
    });
  });

  it('that the user names are fused, whatever they are called', async () => {
    const trace = await readTrace(wide('temp,x,light', '20,5,21'), { valueColumn: ['temp', 'light'] });
    expect(trace).toMatchObject({ names: ['temp', 'light'], warnings: [] });
  });
});

describe('rows', () => {
  const stacked = (header, labels, count) =>
    `time,${header}\n${labels.map((label) => timed('', count, () => `${label},20.5`).slice('time,\n'.length)).join('')}`;

  it('of a second logger are noticed far below the first rows', async () => {
    await expect(readTrace(stacked('where,rh,temp', ['hall,40', 'loft,41'], 700))).rejects.toThrow(
      /--sensor-column where --value-column temp$/,
    );
  });

  it("are asked about where the sensors' names give several quantities", async () => {
    const text = stacked(
      'entity_id,state',
      ['s.hall_humidity', 's.hall_temperature', 's.loft_temperature'],
      2,
    );
    const where = ['entity_id=s.hall_temperature', 'entity_id=s.loft_temperature'];
    await expect(readTrace(text)).rejects.toThrow(`--where ${where.join(' --where ')}`);
    expect((await readTrace(text, { where })).names).toEqual(['s.hall_temperature', 's.loft_temperature']);
  });

  it('in two scales are asked about', async () => {
    await expect(readTrace('time,sensor,value,unit\n1,a,68,F\n1,b,20,C\n')).rejects.toThrow(
      /--where unit=C$/,
    );
  });

  it('of totals are refused, though they sum the day numbers', async () => {
    const text = `${readFileSync(pathOf('serial-date-column.csv'), 'utf8')}Total,135876.03125,60.4\n`;
    await expect(readTrace(text)).rejects.toThrow(/:6: "Total.*is no time/);
  });

  it('with a changing status are still those of one logger', async () => {
    const text = timed('a,b,status', 6, (at) => `20.5,21,${at % 2 ? 'ok' : 'charging'}`);
    expect(await readTrace(text)).toMatchObject({ names: ['a', 'b'], epochCount: 6 });
  });

  it.each([
    ['room', /must be COLUMN=VALUE/],
    ['rom=hall', /names no column. Did you mean "room"/],
    ['room=attic', /has no row that fits --where "room=attic"/],
  ])('cannot be chosen by %s', async (condition, message) => {
    await expect(readTrace(stacked('room,value', ['hall'], 2), { where: [condition] })).rejects.toThrow(
      message,
    );
  });
});

describe('links', () => {
  it.each([
    ['repeated-row', 'k7', /:4: the link from "0" to "1" is given again/],
    ['links-letter-case', 'csv', /^$/],
  ])('in %s give results', async (name, ending, warning) => {
    const files = [pathOf(`${name}.yaml`), '--links', pathOf(`${name}.${ending}`)];
    const { stdout, stderr } = await motevote(['sim', ...files, '--epochs', '3', '--json']);
    expect(stderr).toMatch(warning);
    expect(JSON.parse(stdout).correct).toBe(3);
  });

  it('that are given twice are weighed by their packets', () => {
    const [sample] = readLinks(pathOf('repeated-row.k7'), () => {})
      .links.get('0')
      .get('1')[0];
    expect(sample.pdr).toBeCloseTo(0.98, 9);
    expect(sample.rssiDbm).toBeCloseTo((90 * -50 + 8 * -58) / 98, 9);
  });
});

describe('a deployment in Shift JIS', () => {
  it('is refused for that', () => {
    expect(() => loadDeployment(pathOf('shift-jis.yaml'))).toThrow(/:2: the file is not UTF-8/);
  });

  it('is read if only its comments are', () => {
    const text = readFileSync(pathOf('shift-jis.yaml'), 'latin1').replace('name: ', 'name: shed # ');
    expect(loadDeployment(fileWith(Buffer.from(text, 'latin1'))).name).toBe('shed');
  });
});
