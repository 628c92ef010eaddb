import { createServer, type ServerResponse } from 'node:http'
import { host, port } from '../../harness/settings.ts'

function send(response: ServerResponse, status: number, value: unknown): void {
  const body = JSON.stringify(value)
  response.writeHead(status, {
    'content-type': 'application/json; charset=utf-8',
    'content-length': Buffer.byteLength(body),
  })
  response.end(body)
}

const isWithin = (value: unknown, least: number, most: number): boolean =>
  Number.isInteger(value) && (value as number) >= least && (value as number) <= most

function readItem(response: ServerResponse, url: string): void {
  const mark = url.indexOf('?')
  const id = Number(url.slice('/items/'.length, mark))
  const query = new URLSearchParams(url.slice(mark + 1))
  const limit = Number(query.get('limit'))
  const q = query.get('q')
  if (Number.isInteger(id) && isWithin(limit, 1, 100) && q !== null) send(response, 200, { id, limit, q })
  else send(response, 400, {})
}

function addItem(response: ServerResponse, body: string): void {
  const { title, done, priority, tags } = JSON.parse(body)
  const isValid =
    typeof title === 'string' &&
    isWithin(title.length, 1, 200) &&
    typeof done === 'boolean' &&
    isWithin(priority, 0, 5) &&
    Array.isArray(tags) &&
    tags.every((tag) => typeof tag === 'string')
  if (isValid) send(response, 201, { id: 1, title, done, priority, tags })
  else send(response, 400, {})
}

createServer((request, response) => {
  const { url = '', method } = request
  if (url === '/json') {
    send(response, 200, { message: 'Hello, world' })
  } else if (method === 'POST') {
    const chunks: Buffer[] = []
    request.on('data', (chunk) => chunks.push(chunk))
    request.on('end', () => addItem(response, Buffer.concat(chunks).toString()))
  } else {
    readItem(response, url)
  }
}).listen(port, host)
