// What a file leaves open is asked once: the likeliest answers are tried in turn, to find flags that read it.
import { InputError } from '../common/errors.js';
import type { Trace, TraceHints, TraceOptions } from './options.js';

/** Each try may read the whole file. */
const MAX_TRIES = 12;

/** A refusal that flags can settle. */
export class Question extends InputError {
  constructor(
    { message }: InputError,
    /** The likeliest first. */
    readonly answers: TraceHints[],
  ) {
    super(message);
  }
}

interface Settled {
  questions: Question[];
  answers: TraceHints[];
  trace: Trace;
}

function flagsFor(hints: TraceHints): string[] {
  return Object.entries(hints).flatMap(([name, values]) => {
    const flag = `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
    return [values].flat().flatMap((value) => [flag, String(value)]);
  });
}

/** As on a command line, where a repeatable flag adds to those before it. */
function withAnswer(options: TraceOptions, answer: TraceHints): TraceOptions {
  const joined = (name: 'where' | 'ignoreColumn'): string[] => [
    ...(options[name] ?? []),
    ...(answer[name] ?? []),
  ];
  return { ...options, ...answer, where: joined('where'), ignoreColumn: joined('ignoreColumn') };
}

/** The error to show for `first`: every question that the file raises, and a command that answers them all. */
export async function askedOnce(
  first: Question,
  options: TraceOptions,
  open: (options: TraceOptions) => Promise<Trace>,
): Promise<InputError> {
  let triesLeft = MAX_TRIES;

  async function settle(question: Question, given: TraceOptions): Promise<Settled | undefined> {
    for (const answer of question.answers) {
      if (triesLeft-- <= 0) break;
      const next = withAnswer(given, answer);
      let rest: Settled | undefined;
      try {
        rest = { questions: [], answers: [], trace: await open(next) };
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        if (error instanceof Question) rest = await settle(error, next);
      }
      if (rest)
        return { ...rest, questions: [question, ...rest.questions], answers: [answer, ...rest.answers] };
    }
    return undefined;
  }

  const settled = await settle(first, options);
  if (!settled) return first;
  const flags = settled.answers.flatMap(flagsFor);
  const lines = [
    ...settled.questions.map(({ message }) => message),
    `This reads the file, with ${settled.trace.description}:`,
    `  ${options.commandWith?.(flags) ?? flags.join(' ')}`,
  ];
  return new InputError(lines.join('\n'));
}
