// What the runner tells a server, through its environment.
const { env } = process

export const port = Number(env.PORT)
export const host = '127.0.0.1'
export const dataDirectory = env.DATA_DIR ?? '.'
/** Routes to add beside those that the load uses. */
export const extraRoutes = Number(env.EXTRA_ROUTES ?? 0)
export const middlewareCount = Number(env.MIDDLEWARE ?? 0)
