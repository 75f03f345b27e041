/** Asks `condition` again and again until it is true, and fails after ten seconds. */
export async function until(condition) {
  const deadline = Date.now() + 10_000
  while (!(await condition())) {
    if (Date.now() > deadline) throw new Error(`Never came true: ${condition}`)
    await new Promise((resolve) => setTimeout(resolve, 10))
  }
}
