import {
  BIGINT,
  BOOLEAN,
  originOf,
  FALSE,
  Known,
  NOTHING,
  NUMBER,
  Real,
  STRING,
} from '../code/value';
import { kernels } from '../../io/scan/text-memory';
import { numberOf, primitiveOf } from '../values/conversions';
import { Slice } from '../values/slice';
import { build, cases, truthOf } from '../values/unbuilt';
import { allOf, callText, type Compile, fallible, type Group, pure } from './entry';

/** For a function that converts each argument to a number first. */
function ofNumbers(type: number): Compile {
  return (call) => {
    const args = call.args.map((arg) => numberOf(call.c, arg));
    if (args.every((arg) => arg instanceof Known)) return pure(type)({ ...call, args });
    return call.c.pure(callText(call, NOTHING, args), type, originOf(args));
  };
}

/** For one that is false for anything but a number. */
const testsNumber: Compile = (call) =>
  cases(call.c, call.args[0] ?? NOTHING, (value) => {
    if (!(value.type & NUMBER)) return FALSE;
    if (value instanceof Real)
      return call.c.pure(callText(call, NOTHING, [value]), BOOLEAN, originOf([value]));
    return pure(BOOLEAN)({ ...call, args: [value] });
  });

/** A plain decimal is read from its bytes. */
function parser(finish: (decimal: string) => string, usesRadix: boolean): Compile {
  return (call) => {
    const { c } = call;
    const [text = NOTHING, radix = NOTHING] = call.args;
    const args = usesRadix ? [primitiveOf(c, radix)] : [];
    const isDecimal = args.every(
      (arg) => arg instanceof Known && [undefined, 0, 10].includes(arg.value as number),
    );
    return cases(c, text, (each) => {
      if (!(each instanceof Slice) || !isDecimal)
        return pure(NUMBER)({ ...call, args: [each, ...args] });
      const { code } = c.pure(c.invoke(kernels.decimal, each.start, each.end), NUMBER);
      const slowly = () => pure(NUMBER)({ ...call, args: [each, ...args] });
      return build(
        c,
        c.branch(
          c.pure(`${code} === ${code}`, BOOLEAN),
          () => c.pure(finish(code), NUMBER),
          slowly,
        ),
      );
    });
  };
}

export const NUMBERS: Group[] = [
  [
    globalThis,
    {
      Number: ({ c, args }) => numberOf(c, args[0] ?? new Known(0), true),
      Boolean: ({ c, args }) => truthOf(c, args[0] ?? FALSE),
      BigInt: fallible(BIGINT),
      parseInt: parser((decimal) => `Math.trunc(${decimal})`, true),
      parseFloat: parser((decimal) => decimal, false),
      ...allOf('isNaN isFinite', ofNumbers(BOOLEAN)),
    },
  ],
  [Number, allOf('isNaN isFinite isInteger isSafeInteger', testsNumber)],
  [Number.prototype, allOf('toFixed toPrecision toExponential toString', fallible(STRING))],
  [BigInt.prototype, { toString: fallible(STRING) }],
  [
    Math,
    allOf(
      `abs acos asin atan atan2 cbrt ceil clz32 cos cosh exp expm1 floor fround hypot imul log log10
      log1p log2 max min pow round sign sin sinh sqrt tan tanh trunc`,
      ofNumbers(NUMBER),
    ),
  ],
];
