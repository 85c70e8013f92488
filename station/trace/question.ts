// What a file leaves open is asked once: the likeliest answers are tried in turn, to find flags that read it.
import { InputError } from '../common/errors.js';
import type { Trace, TraceHints, TraceOptions } from './options.js';

/** Each try may read the whole file. */
const MAX_TRIES = 12;

/** A refusal that flags can settle. */
export class Question extends InputError {
  constructor(
    { message }: InputError,
    /** The likeliest first. A later one is tried if that fails, so none may change which quantity is read. */
    readonly answers: TraceHints[],
  ) {
    super(message);
  }
}

interface Settled {
  questions: Question[];
  answers: TraceHints[];
  /** An error is a fault in the file that no flag mends. */
  outcome: Trace | InputError;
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

  async function attempt(given: TraceOptions): Promise<Settled> {
    try {
      return { questions: [], answers: [], outcome: await open(given) };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return error instanceof Question && triesLeft > 0
        ? settle(error, given)
        : { questions: [], answers: [], outcome: error };
    }
  }

  async function settle(question: Question, given: TraceOptions): Promise<Settled> {
    let likeliest: Settled | undefined;
    for (const answer of question.answers) {
      triesLeft--;
      const rest = await attempt(withAnswer(given, answer));
      const settled = {
        ...rest,
        questions: [question, ...rest.questions],
        answers: [answer, ...rest.answers],
      };
      if (!(settled.outcome instanceof InputError)) return settled;
      likeliest ??= settled;
      if (triesLeft <= 0) break;
    }
    return likeliest!;
  }

  const { questions, answers, outcome } = await settle(first, options);
  const flags = answers.flatMap(flagsFor);
  const lines = [
    ...questions.map(({ message }) => message),
    outcome instanceof InputError
      ? `${outcome.message}\nMend that, and then try:`
      : `This reads the file, with ${outcome.description}:`,
    `  ${options.commandWith?.(flags) ?? flags.join(' ')}`,
  ];
  return new InputError(lines.join('\n'));
}
