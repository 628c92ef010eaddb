/** `main.ts` with all that it imports, as a script. */
export const code: string
