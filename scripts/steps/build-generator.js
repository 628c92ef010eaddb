import { isUtf8 } from 'node:buffer'
import { copyFileSync, existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { builtFiles } from './build-libraries.js'
import { runNpm } from './run.js'
import { unlessFresh } from './stamp.js'
import { cache, libraries, listFiles, readManifest, root } from './workspace.js'

const dist = join(root, 'create', 'dist')
const template = join(root, 'template')

/** @param {string} folder */
const pathsIn = (folder) => (existsSync(folder) ? listFiles(folder).map((path) => join(folder, path)) : [])

/**
 * Packs workspaces into a folder, each with the licence.
 * @param {string[]} workspaces
 * @param {string} destination
 */
export function pack(workspaces, destination) {
  mkdirSync(destination, { recursive: true })
  for (const each of workspaces) copyFileSync(join(root, 'LICENSE'), join(root, each, 'LICENSE'))
  const flags = ['--pack-destination', destination, '--ignore-scripts', '--no-dry-run', '--no-global']
  runNpm(['pack', ...flags, ...workspaces.flatMap((each) => ['--workspace', each])], { stdio: 'pipe' })
}

function packLibraries() {
  const vendor = join(dist, 'vendor')
  const inputs = libraries.flatMap((name) => [
    ...['package.json', 'README.md'].map((file) => join(root, 'packages', name, file)),
    ...pathsIn(join(root, 'packages', name, 'src')).filter((path) => !/\.(test|slow)\.ts$/.test(path)),
    ...builtFiles(name),
  ])
  return unlessFresh('pack', { inputs, outputs: () => pathsIn(vendor) }, () => {
    console.error('Packing the libraries')
    // Packed aside and then moved in, because a generator that is running may be reading them.
    const staging = join(cache, 'packing')
    rmSync(staging, { recursive: true, force: true })
    pack(
      libraries.map((name) => `packages/${name}`),
      staging,
    )
    const packed = listFiles(staging)
    mkdirSync(vendor, { recursive: true })
    for (const file of packed) renameSync(join(staging, file), join(vendor, file))
    for (const file of listFiles(vendor)) if (!packed.includes(file)) rmSync(join(vendor, file))
  })
}

/** The template's own files, without what running it leaves behind. */
function templateFiles() {
  const leftovers =
    /^(dist|data|coverage|test-results|playwright-report)\/|^\.env(?!\.example$)|\.tsbuildinfo$|\.DS_Store$/
  return listFiles(template).filter((path) => !leftovers.test(path))
}

function writeKit() {
  /** @type {Record<'text' | 'binary', Record<string, string>>} */
  const files = { text: {}, binary: {} }
  for (const path of templateFiles()) {
    const bytes = readFileSync(join(template, path))
    // Git may have checked the template out with Windows line ends, which the app's formatter refuses.
    if (isUtf8(bytes) && !bytes.includes(0)) files.text[path] = bytes.toString().replaceAll('\r\n', '\n')
    else files.binary[path] = bytes.toString('base64')
  }
  const tarballs = libraries.map((folder) => {
    const {
      name,
      version,
      peerDependencies = {},
      peerDependenciesMeta = {},
    } = readManifest(join(root, 'packages', folder))
    const peers = Object.keys(peerDependencies).filter((peer) => !peerDependenciesMeta[peer]?.optional)
    const optionalPeers = Object.keys(peerDependencies).filter((peer) => !peers.includes(peer))
    return {
      name,
      version,
      peers,
      optionalPeers,
      file: `${name.replace('@', '').replace('/', '-')}-${version}.tgz`,
    }
  })
  const kit = JSON.stringify({ version: readManifest(join(root, 'create')).version, tarballs, ...files })
  const file = join(dist, 'kit.json')
  if (!existsSync(file) || readFileSync(file, 'utf8') !== kit) writeFileSync(file, kit)
}

/**
 * The first release's kit.json, compressed. Its apps recorded nothing, so a merge starts from this. It is
 * committed so that a shallow clone can build the generator, and it never changes.
 */
function copyFirstRelease() {
  const [from, to] = [join(root, 'create', 'first-release.br'), join(dist, 'first-release.br')]
  if (!existsSync(to) || !readFileSync(to).equals(readFileSync(from))) copyFileSync(from, to)
}

/** One file with no dependencies, so that running the generator never asks a registry for a Firesteel name. */
function bundle() {
  const sources = [join(root, 'create/src'), join(root, 'packages/cli/src')].flatMap(pathsIn)
  const inputs = [...sources, join(root, 'package-lock.json')]
  return unlessFresh('bundle', { inputs, outputs: () => [join(dist, 'main.js')] }, async () => {
    console.error('Building create-firesteel')
    const { build } = await import('vite')
    await build({
      root: join(root, 'create'),
      configFile: false,
      logLevel: 'warn',
      ssr: { noExternal: true },
      build: {
        ssr: 'src/main.ts',
        target: 'node20',
        emptyOutDir: false,
        sourcemap: true,
        license: { fileName: 'bundled-licenses.md' },
      },
    })
  })
}

/** Fills create/dist: the program, the template and the libraries' tarballs. */
export async function buildGenerator() {
  await packLibraries()
  writeKit()
  copyFirstRelease()
  await bundle()
}
