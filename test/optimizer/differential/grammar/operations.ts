// What can be done to a value: by its kind, and then by the kind of the result. To test another
// built-in, add a line. `@` is the value, and `<name>` is one of the holes of expressions.ts.
import type { Type } from '../types';

/** `same` keeps the type and its samples, and `item` is a list's item. `?` may be missing. */
export type Result =
  | 'text' | 'number' | 'boolean' | 'date' | 'bigint' | 'any'
  | 'text?' | 'texts' | 'texts?' | 'numbers' | 'same' | 'item?'; // prettier-ignore

export type Operations = Record<Type['kind'], Partial<Record<Result, readonly string[]>>>;

/** Templates are separated by line ends, or by two spaces. */
const all = (parts: TemplateStringsArray): string[] =>
  parts.raw[0]
    .replaceAll('´', '`')
    .replaceAll('§', '$')
    .trim()
    .split(/\s{2,}/);

const COMPARISONS = all`@ === <like>  @ !== <like>  @ < <like>  @ <= <like>  @ > <like>  @ >= <like>
  <like> < @  @ >= <like> && @ < <like>`;
const LOOKUPS = all`<set>.has(@)  !<set>.has(@)  <array>.includes(@)  <map>.has(@)`;

/** What people write every day. In a template, ´ stands for a backtick and § for a dollar sign. */
export const USUAL: Operations = {
  text: {
    same: all`@.trim()  @.trim()  @ || <like>`,
    text: all`@.toLowerCase()  @.toUpperCase()  @.slice(<index>)  @.slice(<index>, <index>)
      @.substring(<index>, <index>)  @.charAt(<index>)  @ + <text>  @ + ':' + <text>
      ´§{@}-§{<scalar>}´  @.replace(<regexp>, '_')  @.split(<separator>)[0]  @.split(<separator>).pop()
      @.slice(0, @.indexOf(<separator>))  @.slice(@.lastIndexOf(<separator>) + 1)`,
    'text?': all`@[<index>]  @.split(<separator>)[<index>]  @.match(<regexp>)?.[1]`,
    texts: all`@.split(<separator>)  @.split(<separator>, <limit>)  @.split(/\s+/)
      @.toLowerCase().split(/\W+/).filter(Boolean)`,
    'texts?': all`@.match(<regexp>)  <regexp>.exec(@)`,
    number: all`@.length  @.length  @.indexOf(<part>)  @.charCodeAt(<index>)  Number(@)  parseInt(@, 10)
      parseFloat(@)  <map>.get(@) ?? 0  @.split(<separator>).length`,
    boolean: [
      ...COMPARISONS,
      ...LOOKUPS,
      ...all`@.startsWith(<part>)  @.endsWith(<part>)  @.includes(<part>)  !@.includes(<part>)
        <regexp>.test(@)  @.length > <index>  @ !== ''`,
    ],
  },
  number: {
    same: all`@ || 0  Math.abs(@)  Math.round(@)  Math.floor(@)`,
    number: all`@ + <number>  @ - <number>  @ * <number>  @ / <number>  @ % 3  @ * (1 - <number>)  -@
      Math.max(@, <number>)  Math.min(@, <number>)  Math.floor(@ / 10)  Math.round(@ * 100) / 100`,
    text: all`String(@)  ´§{@}´  @.toFixed(2)  'n' + @`,
    boolean: [
      ...COMPARISONS,
      ...COMPARISONS,
      ...all`@ % 2 === 0  !Number.isNaN(@)  !isNaN(@)  @ > <number>`,
    ],
  },
  boolean: {
    boolean: all`!@  @ && <boolean>  @ || <boolean>`,
    number: all`@ ? <number> : <number>  @ ? 1 : 0`,
    text: all`@ ? <text> : <text>  String(@)`,
  },
  date: {
    number: all`@.getTime()  @.getUTCFullYear()  @.getUTCMonth()  @.getUTCDate()  @.getUTCDay()
      @.getFullYear()  @.getHours()  @ - <like>`,
    text: all`@.toJSON()?.slice(0, 7) ?? ''  String(@.getUTCFullYear())`,
    boolean: all`@ < <like>  @ >= <like>  @ <= <like>  @ > <like>  @.getTime() === <like>.getTime()
      @ >= <like> && @ < <like>  @.getUTCFullYear() === 2024`,
  },
  bigint: {
    bigint: all`@ + 1n  @ * <like>  @ % 7n`,
    number: all`Number(@)`,
    text: all`String(@)  @.toString()`,
    boolean: [...COMPARISONS, ...all`@ > <number>  <set>.has(@)`],
  },
  any: {
    text: all`typeof @  String(@)`,
    number: all`Number(@)`,
    boolean: all`@ == null  !!@  @ !== undefined  typeof @ === 'string'`,
  },
  list: {
    same: all`@.filter(<each boolean>)  @.slice(<index>)  @.slice(<index>, <index>)  [...new Set(@)]`,
    'item?': all`@[0]  @[<index>]  @[@.length - 1]  @.at(-1)  @.find(<each boolean>)`,
    texts: all`@.map(<each text>)`,
    numbers: all`@.map(<each number>)  @.map(Number)`,
    number: all`@.length  @.length  @.indexOf(<item>)  @.map(<each number>).reduce((a, b) => a + b, 0)
      Math.max(...@.map(<each number>))`,
    text: all`@.join(<separator>)`,
    boolean: all`@.length > 1  @.includes(<item>)  @.some(<each boolean>)  @.every(<each boolean>)`,
  },
  tuple: {
    number: all`@.length`,
    text: all`@.join('|')  @.slice(1, 3).join()`,
    boolean: all`@.length > <index>`,
    numbers: all`@.map(Number)  @.slice(<index>).map(Number)`,
  },
  object: {
    number: all`Object.keys(@).length`,
    text: all`Object.keys(@).join()`,
    boolean: all`<name> in @  Object.hasOwn(@, <name>)`,
    any: all`@[<name>]`,
  },
  map: {
    number: all`@.size`,
    text: all`[...@.keys()].join()`,
    boolean: all`@.has('a')`,
    any: all`@.get('b')`,
  },
};

/** JavaScript's corners, and rarer built-ins. Some of these throw. */
export const CORNERS: Operations = {
  text: {
    same: all`@.trimStart()  @.trimEnd()  @.normalize()  String(@)  @.toString()  ´§{@}´  @ && <like>`,
    text: all`@.slice(<oddIndex>, <oddIndex>)  @.substring(<oddIndex>, <oddIndex>)  @.slice(<number>)
      @.substr(<oddIndex>, <oddIndex>)  @.charAt(<oddIndex>)  @.padStart(5, '0')  @.padEnd(3)  @.repeat(2)
      @.replace(<part>, '§&§&')  @.replaceAll(<part>, '')  @.replace(<regexp>, '[§1]')  @ + <scalar>
      @.replace(<regexp>, (found) => found.length)  @.concat(<scalar>)  encodeURIComponent(@)
      JSON.stringify(@)  [...@].reverse().join('')  Buffer.from(@).toString('hex')
      @.split(<oddSeparator>).join('+')`,
    'text?': all`@.at(<oddIndex>)  @[<oddIndex>]  @.split(<oddSeparator>)[<index>]
      @.split(<separator>, <oddLimit>)[<index>]  @.split(<separator>).at(<oddIndex>)
      /(?<head>\w)(?<tail>\d+)?/.exec(@)?.groups.tail`,
    texts: all`@.split(<oddSeparator>)  @.split(<separator>, <oddLimit>)  @.split(<oddSeparator>, <limit>)
      @.split(<text>)  @.split(<regexp>)  @.split()  [...@]  Array.from(@)
      [...@.matchAll(/\w+/g)].map((found) => found[0])`,
    number: all`+@  -@  @ * 1  @ - <number>  @ | 0  ~~@  parseInt(@)  parseInt(@, 16)  parseInt(@, <oddLimit>)
      Number.parseFloat(@)  Math.floor(@)  @.charCodeAt(<oddIndex>)  @.codePointAt(0) ?? -1
      @.indexOf(<part>, <oddIndex>)  @.lastIndexOf(<part>)  @.search(<regexp>)  @.localeCompare(<like>)
      Date.parse(@)  Buffer.byteLength(@)  <regexp>.exec(@)?.index ?? -1
      ((s) => { let n = 0, at = -1; while ((at = s.indexOf(<separator>, at + 1)) >= 0) n += at; return n; })(@)
      ((s) => { for (let i = 0; i < s.length; i++) { if (s[i] === 'a') continue; if (s[i] < '5') return i; } return -1; })(@)
      ((s) => { let i = 0; for (;;) { if (!(s.charCodeAt(i) > 47)) break; i++; } return i; })(@)
      ((s) => { const o = { n: 0 }; for (const a of s.split(' ')) for (const b of a.split(<separator>)) o.n += b.length; return o.n; })(@)`,
    boolean: all`@ == <number>  @ < <number>  @ < <text>  @ >= <text>  @ === <text>  @ > '\uff00'  @ == false
      isNaN(@)  isFinite(@)  !@  @ in <table>  @.startsWith(<part>, <oddIndex>)
      @.endsWith(<part>, <oddIndex>)  @.includes('\ud83d')  @.includes('\ufffd')  @ === <scalar>`,
    date: all`new Date(@)`,
    any: all`<table>[@]  <map>.get(@)  @.missing  @ && <number>`,
  },
  number: {
    number: all`@ | 0  @ >>> 0  @ << 3  @ >> 1  @ & 255  @ ^ <number>  ~@  @ ** 2  @ % <number>  1 / @  @ * 0
      @ * -1  @ + 0  0 - @  @ + 0.1 + 0.2  Math.sqrt(@)  Math.sign(@)  Math.trunc(@)  Math.ceil(@)  Math.log(@)
      Math.exp(@)  Math.pow(@, 0.5)  Math.fround(@)  Math.imul(@, 31)  Math.min(@, -0)  parseInt(@)`,
    text: all`@.toString(16)  @.toPrecision(3)  @ + ''  @ + <text>  JSON.stringify(@)  typeof @`,
    boolean: all`Object.is(@, -0)  @ !== @  @ === 0  !@  !(@ < <like>)  !(@ >= <like>)  @ != <like>  @ == <text>
      @ < <text>  @ >= null  @ < undefined  @ < 10n  Number.isInteger(@)  Number.isFinite(@)  <set>.has(@)
      <array>.includes(@)  <array>.indexOf(@) >= 0`,
    date: all`new Date(@)  new Date(Date.UTC(2024, @, 1))`,
    bigint: all`BigInt(@ | 0)`,
    any: all`@ && <text>  <array>[@]  <table>[@]  @ + <scalar>  @ ? undefined : null`,
  },
  boolean: {
    number: all`+@  @ + 1  Number(@)`,
    boolean: all`@ === <boolean>  @ == 1  @ < <boolean>`,
    text: all`´§{@}´`,
    any: all`@ && <scalar>  @ || <scalar>  @ ? <scalar> : undefined  void @  (<scalar>, @)`,
  },
  date: {
    number: all`+@  @.valueOf()  @.getUTCHours()  @.getMonth()  @.getDay()  @.getUTCMilliseconds()
      @.setUTCDate(1)`,
    text: all`@.toISOString()  @.toISOString().slice(0, 10)  @ + ''  JSON.stringify(@)  typeof @`,
    boolean: all`@ === <like>  @ == <like>  @ === @  @ > <number>  @ > '2024-01-01'  @ instanceof Date  isNaN(@)
      !(@ < <like>)`,
    date: all`new Date(@)  new Date(@.getTime() + 86400000)`,
  },
  bigint: {
    bigint: all`-@  @ / 2n  @ << 20n  @ & 255n  BigInt.asIntN(32, @)`,
    number: all`parseInt(@)  Number(@ % 1000n)`,
    text: all`´§{@}´  typeof @  @ + ''`,
    boolean: all`@ == Number(<like>)  @ === Number(<like>)  @ <= Number(<like>)  !@  @ < '10'  !(@ > <like>)`,
    any: all`@ + 1`,
  },
  any: {
    text: all`´§{@}´  @ + ''`,
    number: all`@?.length ?? -1  parseFloat(@)`,
    boolean: all`@ === null  @ < 1  @ >= 0  @ <= <scalar>  @ == <scalar>  Array.isArray(@)`,
    any: all`@ ?? <scalar>  @ || <scalar>  @?.[0]  @?.constructor?.name`,
  },
  list: {
    same: all`@.slice(<oddIndex>, <oddIndex>)  [...@].sort()  @.sort()  @.reverse()  @.toReversed()  @.concat(@)
      [...@, <item>]  @.filter(Boolean)  @.filter((_, i) => i % 2)  @.splice(1, 1)
      @.flatMap((one) => [one, one])
      ((list) => { const out = []; for (const one of list) { if (out.length > 2) break; out.push(one); } return out; })(@)
      ((list) => { for (const one of list) if (list.length < 4) list.push(one); return list; })(@)
      ((list) => { const out = []; list.forEach((one, i) => i % 2 || out.push(one)); return out; })(@)`,
    'item?': all`@.pop()  @.shift()  @.at(<oddIndex>)  @[<oddIndex>]  @.findLast(<each boolean>)`,
    numbers: all`@.map(parseInt)  @.map(parseFloat)  @.map((_, i, list) => list.length - i)
      @.map(<each number>).sort((a, b) => a - b)`,
    texts: all`@.map(String)  Object.keys(@)`,
    number: all`@.findIndex(<each boolean>)  @.push(<item>)  @.map(<each number>).reduce((a, b) => a + b)  +@`,
    text: all`@.join()  @ + ''  @.join(<oddSeparator>)`,
    boolean: all`Array.isArray(@)  1 in @  !@  @ === @  @ == ''`,
    any: all`new Set(@)  Object.fromEntries(@.map((one, i) => [one, i]))  { ...@ }  @.index  @.groups`,
  },
  tuple: {
    same: all`[...@]  @.slice()`,
    numbers: all`@.map(parseInt)`,
    text: all`String(@)`,
    number: all`@.indexOf('')`,
    boolean: all`Array.isArray(@)  @.includes(undefined)  @ === @`,
    any: all`@[<oddIndex>]  @.at(<oddIndex>)  @.pop()  @.shift()  @.reverse()  @[<number>]  [@, @]`,
  },
  object: {
    same: all`{ ...@ }  Object.assign({}, @)  Object.freeze(@)`,
    text: all`JSON.stringify(@)  String(@)  typeof @`,
    number: all`Object.values(@).filter(Boolean).length`,
    boolean: all`@ instanceof Object  Object.getPrototypeOf(@) === Object.prototype  @ === @  'toString' in @`,
    any: all`@.missing  @[<text>]  @.constructor?.name  Object.entries(@)  Object.values(@)  [@, @]
      Object.fromEntries(Object.entries(@).slice(1))  Object.assign({ a: 1 }, @, null)
      Object.create(@)  Object.assign(Object.create(null), @)  structuredClone(@)`,
  },
  map: {
    any: all`Object.fromEntries(@)  [...@]  @.a`,
    text: all`String(@)`,
    number: all`[...@.values()].length`,
    boolean: all`@.delete('a')`,
  },
};

/** These are safe on null and undefined, and show how they compare. */
export const ON_MISSING = {
  boolean: all`@ == null  @ != null  @ === null  @ !== undefined  !!@  @ < <like>  @ >= <like>  @ <= <like>
    @ === <like>  @ !== <like>  !(@ > <like>)  @ !== null && @ > <like>  @ > <like>
    <like> >= @  @ >= <like> && @ <= <like>  @ < <like> || @ > <like>`,
  number: all`Number(@)  parseFloat(@)`,
  text: all`String(@)  ´§{@}´`,
};

export const PARSERS = {
  number: all`Number(@)  Number(@)  +@  parseInt(@, 10)  parseInt(@)  parseFloat(@)  Number(@.trim())`,
  date: all`new Date(@)  new Date(Date.parse(@))`,
};

export const CONSTANTS = {
  index: all`0  0  1  1  2  3  4  -1`,
  oddIndex: all`-1  -2  -100  100  1.7  -0.5  NaN  -0  Infinity  -Infinity  undefined  null  '1'  true  2 ** 32`,
  limit: all`1  2  3  5`,
  oddLimit: all`0  -1  1.9  undefined  null  NaN  2 ** 32  2 ** 32 + 2  Infinity  '2'`,
  separator: all`' '  ' '  ','  '-'  '/'  '.'  '\t'  ':'  'a'  '0'`,
  oddSeparator: all`''  '::'  'ab'  '00'  'é'  '😀'  '\ud83d'  '\ufffd'  '\n'  '"'  '\\'  undefined  null  0  /,/  /(-)/
    /\s*/  /(?:)/u  /\b/  /[,;|]/`,
  regexp: all`/\d+/  /(\d+)/  /^(\w+)/  /([a-z]+)/i  /^-?\d+(\.\d+)?§/  /(\S+)\s(\S+)/  /(a)|(b)/  /(.)§/  /(.)§/u
    /^(.{2})/  /([^\x00-\x7f])/  /(\p{L}+)/u  /^\s*§/  /(\w)/g  /(\w)/y  /(a*?)b/  /(.)\1/  /(?<=\.)(\d)/  /^(GET|POST)/
    /^(?<first>.)(?<rest>.*)§/s  /(\d)/d`,
};
