import { statSync } from 'node:fs'
import { readFile } from 'node:fs/promises'
import {
  createServer as createHttpServer,
  type IncomingMessage,
  type Server,
  type ServerResponse,
} from 'node:http'
import { join } from 'node:path'
import type { Duplex } from 'node:stream'
import type { Endpoint } from 'firesteel/internal'
import { createServer, mergeConfig, type ViteDevServer } from 'vite'
import type { Fault } from '../project/fault.ts'
import type { Project } from '../project/project.ts'
import { webConfig } from '../project/web-config.ts'
import { faultPanel } from './fault-panel.ts'

type Exchange = Parameters<Endpoint['listener']>

const vitePath = /^\/(?:@|node_modules\/|__open-in-editor)/

function isFile(folder: string, path: string): boolean {
  try {
    return folder !== '' && statSync(join(folder, decodeURIComponent(path))).isFile()
  } catch {
    return false
  }
}

/** Vite, for the pages' code and hot reload, with no port of its own. */
export class WebServer {
  readonly #vite: ViteDevServer
  readonly #upgrades: Server
  #showsFault = false

  private constructor(vite: ViteDevServer, upgrades: Server) {
    this.#vite = vite
    this.#upgrades = upgrades
  }

  static async open(project: Project): Promise<WebServer> {
    // Never listens: Vite takes its hot-reload sockets from this server's events.
    const upgrades = createHttpServer()
    const config = mergeConfig(webConfig(project), {
      appType: 'custom',
      plugins: [faultPanel],
      cacheDir: project.path('node_modules/.vite'),
    })
    // Outside these folders, Vite serves only the files that a page imports.
    const fs = { strict: true, allow: [project.path('src/web'), project.path('node_modules')] }
    const server = { middlewareMode: true, ws: { server: upgrades }, cors: false, fs }
    return new WebServer(await createServer({ ...config, server }), upgrades)
  }

  /** Answers a request that is for Vite, and calls `next` for any other. */
  serve(request: Exchange[0], response: Exchange[1], next: () => void): void {
    const { url = '/', method } = request
    const pass = (): void => {
      request.url = url
      next()
    }
    const isVite = (method === 'GET' || method === 'HEAD') && this.#owns(url.replace(/\?.*/, ''))
    if (isVite) this.#vite.middlewares(request as IncomingMessage, response as ServerResponse, pass)
    else next()
  }

  /** Takes a hot-reload socket, and says whether this was one. */
  upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): boolean {
    const isVite = /^vite-(?:hmr|ping)$/.test(request.headers['sec-websocket-protocol'] ?? '')
    return isVite && this.#upgrades.emit('upgrade', request, socket, head)
  }

  readonly page = async (url: string): Promise<string> => {
    const shell = await readFile(join(this.#vite.config.root, 'index.html'), 'utf8')
    return this.#vite.transformIndexHtml('/index.html', shell, url)
  }

  /** Lays a server fault over the pages that are open. */
  showFault({ message, location, excerpt }: Fault): void {
    // With no page open, Vite would keep the message for the next one, by when it may be mended.
    if (this.#vite.ws.clients.size === 0) return
    this.#showsFault = true
    const err = { message: location ? `${location}: ${message}` : message, frame: excerpt, stack: '' }
    this.#vite.ws.send({ type: 'error', err })
  }

  clearFault(): void {
    if (this.#showsFault && this.#vite.ws.clients.size > 0) this.#vite.ws.send({ type: 'full-reload' })
    this.#showsFault = false
  }

  close(): Promise<void> {
    return this.#vite.close()
  }

  /** Asked first, since Vite would answer the app's route `/api` with a file named api.ts. */
  #owns(path: string): boolean {
    if (vitePath.test(path)) return true
    const { root, publicDir } = this.#vite.config
    return isFile(publicDir, path) || (!path.endsWith('.html') && isFile(root, path.replace(/\.map$/, '')))
  }
}
