import { describe, expect, it } from 'vitest';
import { jsonOutput } from '../../src/api/files/file-outputs';
import { jsonSource, type JsonFileOptions } from '../../src/api/files/file-sources';
import { parseJson } from '../../src/io/json/parse-json';
import { ShapedParser } from '../../src/io/json/shapes';
import { TestIo, failure, read, save, scratch, seeded } from './harness';

const { file, path } = scratch();
const json = (content: string | Buffer, options: JsonFileOptions = {}, io?: TestIo) =>
  read(jsonSource(file(content, 'a.json'), options, 2), io);

describe('jsonFile', () => {
  it('reads lines and arrays at every split and chunk size', () => {
    const random = seeded(7);
    const text = () => random.text(['a', '"', '\\', ']', '}', ',', '\n', '\u2028', '漢'], 4);
    const value = () => random.pick([text(), [text()], { k: text() }, null, 1.5, []]);
    for (let round = 0; round < 80; round++) {
      const values = [value(), value(), ...random.many(8, value)];
      const lines = values
        .map((each) => JSON.stringify(each))
        .join(random.pick(['\n', '\r\n \r\n', '\r']));
      const array = JSON.stringify(values, null, random.pick([0, 1]));
      const io = new TestIo({ 'spark.files.maxRecordSize': random.pick(['48', '1m']) });
      for (const content of [lines, array, Buffer.from(`\ufeff\n${array}\n`, 'utf16le')]) {
        expect(json(content, { minPartitions: 1 + random.below(40) }, io)).toEqual(values);
      }
    }
    expect(['', ' \n', '[]', '[\n]\n'].flatMap((content) => json(content))).toEqual([]);
  });

  it('reads objects that span lines or share one, at every split and chunk size', () => {
    const random = seeded(14);
    const text = () => random.text(['a', '"', '\\', '}', '{', '\n', '漢'], 3);
    const object = () => random.pick([{}, { k: text() }, { k: [{ n: 1 }, text()] }]);
    for (let round = 0; round < 100; round++) {
      const objects = [object(), ...random.many(6, object)];
      const indent = random.pick([0, 1]);
      const content = objects
        .map((each) => JSON.stringify(each, null, indent) + random.pick(['', '', ' ', '\r\n']))
        .join('');
      const io = new TestIo({ 'spark.files.maxRecordSize': random.pick(['64', '1m']) });
      const layout = io.settings.get('spark.files.maxRecordSize') === 64 ? 'values' : undefined;
      expect(json(content, { layout, minPartitions: 1 + random.below(9) }, io)).toEqual(objects);
    }
    expect(json('{"rows":[\n{"a":1},\n{"a":2}\n]}')).toEqual([{ rows: [{ a: 1 }, { a: 2 }] }]);
    expect(json('1 "a"[\n2]null{}3', { layout: 'values' })).toEqual([1, 'a', [2], null, {}, 3]);
  });

  it('streams a line of objects that is longer than a record may be', () => {
    const io = new TestIo({ 'spark.files.maxRecordSize': '1m' });
    expect(json(`{"a":"${'x'.repeat(992)}"}`.repeat(5000), {}, io)).toHaveLength(5000);
  });

  it('drops a bad object only if it is plain where it ends', () => {
    const drop = { mode: 'drop' } as const;
    const bad = '{\n "a": 1\n}\n{\n "a": 2,\n}\n{\n "a": 3\n}';
    expect(failure(() => json(bad))).toMatch(/^BAD_RECORD: .*line 4: /);
    for (const content of [bad, '{"a":1}{"a":2,}{"a":3}{"a', '{"a":\n{"a":1}\n{"a":3}\n']) {
      expect(json(content, drop)).toEqual([{ a: 1 }, { a: 3 }]);
    }
    expect(failure(() => json(bad.replace(',\n}', ''), drop))).toMatch(/line 4: .*a bracket/);
    expect(failure(() => json(bad.slice(0, -1), drop))).toMatch(/^CORRUPT_FILE: .*never closed/);
  });

  it('reads a long line that is an array as it reads a short one', () => {
    const group = ['key', Array.from({ length: 800_000 }, (_, i) => i)];
    const [out, line] = [path(), `${JSON.stringify(group)}\n`];
    save(jsonOutput(out, {}), [[group]]);
    const shapes = (records: unknown[]) => records.map((each) => (each as string).length);
    expect(shapes(read(jsonSource(out, 2, 2)))).toEqual([2]);
    expect(shapes(json(`${line}[1]\n`))).toEqual([2, 1]);
    expect(shapes(json(line))).toEqual([3, 800_000]);
  });

  it('keeps 64-bit integers whole', () => {
    const text =
      '{"id":1234567890123456789,"s":"bigint:12345678901234567890","n":[-9007199254740993,9007199254740991,0.12345678901234567,1e21]}';
    expect(json(text)).toEqual([
      {
        id: 1234567890123456789n,
        s: 'bigint:12345678901234567890',
        n: [-9007199254740993n, 9007199254740991, 0.12345678901234566, 1e21],
      },
    ]);
    for (let pad = 0; pad < 20; pad++) {
      expect(json(`${' '.repeat(pad)}9007199254740993`)).toEqual([9007199254740993n]);
    }
  });

  it('keeps longer integers whole, and a double that is spelt out a number', () => {
    for (const n of [2n ** 64n, -(2n ** 63n) - 1n, 10n ** 30n + 1n, 10n ** 400n])
      expect(json(`{"n":${n}}`)).toEqual([{ n }]);
    expect(json(`{"a":${1e20},"b":-6022${'0'.repeat(20)}}`)).toEqual([{ a: 1e20, b: -6.022e23 }]);
  });

  it("takes Python's NaN and Infinity, but only as values", () => {
    expect(json('{"a" : [NaN, -Infinity, "NaN"]}')).toEqual([{ a: [NaN, -Infinity, 'NaN'] }]);
    expect(failure(() => json('{NaN: 1}'))).toMatch(/^BAD_RECORD/);
  });

  it('names the line of a bad record, or counts it', () => {
    for (const content of ['{"a":1}\n\n{"a":\n2\n', '[{"a":1},\n\n{"a"},\n2]']) {
      for (const minPartitions of [1, 30]) {
        expect(failure(() => json(content, { minPartitions }))).toMatch(
          /^BAD_RECORD: .*a.json, line 3: /,
        );
      }
      const io = new TestIo();
      expect(json(content, { mode: 'drop' }, io)).toEqual([{ a: 1 }, 2]);
      expect(io.notices).toEqual([expect.stringMatching(/^Dropped 1 bad/)]);
    }
    expect(failure(() => json('{\n"a": 1\n}', { layout: 'lines' }))).toMatch(/layout: 'values'/);
    expect(failure(() => json('[1,\n2]\n[3]'))).toMatch(/line 3: .*layout: 'lines'/);
    expect(failure(() => json(Buffer.from('1\n"\xe9"', 'latin1')))).toMatch(
      /^BAD_ENCODING: .*line 2/,
    );
  });

  it('agrees with JSON.parse on cut and altered arrays', () => {
    const random = seeded(8);
    const bytes = Buffer.from('[{"a":[1,"],"]},"\\"",[],3]');
    for (let size = 1; size < bytes.length; size++) {
      expect(failure(() => json(bytes.subarray(0, size), { mode: 'drop' }))).toMatch(
        /^CORRUPT_FILE/,
      );
    }
    for (let round = 0; round < 300; round++) {
      const altered = random.altered(bytes);
      let values: unknown[] | undefined;
      failure(() => (values = json(altered, { layout: 'array' })));
      if (values) expect(values).toEqual(JSON.parse(altered.toString()));
    }
  });

  it('parses a line of a shape that it has learnt just as any other', () => {
    const random = seeded(13);
    const outcome = (parse: () => unknown) => {
      try {
        return parse();
      } catch {
        return 'invalid';
      }
    };
    const values = [
      '1',
      '-0',
      '1.5e3',
      '01',
      '1.',
      '9007199254740993',
      'true',
      'false',
      'null',
      '""',
    ];
    values.push('"é"', '"\\u0041\\""', '"\\x"', '"\t"', '[1,"a"]', '["]"]', '[[1]]', '[1,]', '{}');
    const line = (value: () => string) =>
      `{"a.(\\"": ${value()},"__proto__":{"b":${value()}}, "c":${value()}}`;
    for (let round = 0; round < 40; round++) {
      const parser = new ShapedParser();
      for (let i = 0; i < 64; i++) parser.parse(line(() => '1'));
      for (let i = 0; i < 60; i++) {
        const whole = line(() => random.pick(values));
        const text = i % 3 ? whole : random.altered(Buffer.from(whole)).toString();
        expect(outcome(() => parser.parse(text))).toEqual(outcome(() => parseJson(text)));
      }
    }
  });

  it('reads back what it saves, even a part that is a single pair', () => {
    const parts = [[['a', 1]], [], ['line\nbreak', { id: 2n ** 60n }, null]];
    const out = path();
    save(jsonOutput(out, { codec: 'gzip' }), parts);
    expect(read(jsonSource(out, 2, 2))).toEqual(parts.flat());
  });
});
