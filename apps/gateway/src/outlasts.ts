/** Waits for work that never rejects, but only so long. Resolves to whether it is still going. */
export function outlasts(work: Promise<unknown>, milliseconds: number): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, milliseconds, true)
    void work.then(() => {
      clearTimeout(timer)
      resolve(false)
    })
  })
}
