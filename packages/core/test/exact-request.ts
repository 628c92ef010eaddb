import { once } from 'node:events'
import { type IncomingMessage, type RequestOptions, request } from 'node:http'
import { buffer } from 'node:stream/consumers'

/** Opens a request as given. Unlike fetch it adds no header, tidies no path and decodes no body. */
export async function openExact(url: string, path: string, options: RequestOptions = {}) {
  const [response] = await once(request(url, { path, agent: false, ...options }).end(), 'response')
  return response as IncomingMessage
}

export async function sendExact(url: string, path: string, headers = {}, method = 'GET') {
  const response = await openExact(url, path, { headers, method })
  const body = await buffer(response)
  return { status: response.statusCode, headers: response.headers, body, text: body.toString() }
}
