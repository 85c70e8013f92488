/** The lab makes much short-lived garbage, and the tests leave no core free to help collect it. */
export const NODE_FLAGS = ['--max-semi-space-size=64', '--single-threaded-gc'];
