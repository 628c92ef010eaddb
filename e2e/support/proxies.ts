import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { generate } from 'selfsigned'
import { onTestFinished } from 'vitest'
import { type Program, ServerProcess } from '../../packages/core/test/programs.ts'
import { checkout } from './folders.ts'

const program = (title: string, command: string): Program => ({
  title,
  command,
  setting: `${command.toUpperCase()}_BIN`,
  advice: `Run "apt-get install ${command}" or "brew install ${command}"`,
})
export const proxies = { nginx: program('nginx', 'nginx'), caddy: program('Caddy', 'caddy') }

/** A block of the manual, with a reader's own values in place of its examples. */
function block(language: string, values: Record<string, string>): string {
  const manual = readFileSync(join(checkout, 'docs/deploying.md'), 'utf8')
  let text = manual.split(`\`\`\`${language}\n`)[1]?.split('```')[0] ?? ''
  for (const [example, value] of Object.entries(values)) {
    if (!text.includes(example)) throw new Error(`The manual's ${language} block no longer has "${example}".`)
    text = text.replaceAll(example, value)
  }
  return text
}

/** Runs a proxy for `app` on a loopback port, as the manual says, until the test ends. `cap` is nginx's limit on a body. */
export async function startProxy(
  name: keyof typeof proxies,
  port: number,
  app: string,
  cap = 0,
): Promise<{ url: string; ca: string }> {
  const server = new ServerProcess(proxies[name])
  onTestFinished(() => server.stop())
  const { folder } = server
  const write = (file: string, text: string): void => writeFileSync(join(folder, file), text)
  const { cert, private: key } = await generate([{ name: 'commonName', value: '127.0.0.1' }], {
    keyType: 'ec',
    algorithm: 'sha256',
    extensions: [{ name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] }],
  })
  write('fullchain.pem', cert)
  write('privkey.pem', key)
  const values = { '/etc/ssl/my-app': folder, '127.0.0.1:3000': new URL(app).host }

  if (name === 'nginx') {
    const site = block('nginx', {
      ...values,
      'listen 443': `listen 127.0.0.1:${port}`,
      'app.example.com': '127.0.0.1',
      'client_max_body_size 0': `client_max_body_size ${cap}`,
    })
    const spools = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
      (use) => `${use}_temp_path ${use};`,
    )
    const alone = 'daemon off; master_process off; pid nginx.pid; error_log stderr notice; events {}'
    write('nginx.conf', `${alone}\nhttp { access_log off; ${spools.join(' ')}\n${site} }`)
    await server.start(['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'], /event method/)
  } else {
    const site = block('caddyfile', {
      ...values,
      'app.example.com {': `https://127.0.0.1:${port} {\nbind 127.0.0.1`,
    })
    write('Caddyfile', `{\nadmin off\nauto_https off\nskip_install_trust\nocsp_stapling off\n}\n${site}`)
    await server.start(['run', '--config', 'Caddyfile'], /serving initial configuration/)
  }
  return { url: new URL(`https://127.0.0.1:${port}`).origin, ca: cert }
}
