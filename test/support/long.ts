/** Whether this is `npm run test:long`. A test that is slow at any size is `test.runIf(isLong)`. */
export const isLong = process.env.CELLQUERY_LONG === '1'

/** How many random sequences a model test tries. CELLQUERY_RUNS overrides both numbers. */
export const runs = (quick, long) => Number(process.env.CELLQUERY_RUNS ?? (isLong ? long : quick))
