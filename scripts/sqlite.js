import { installSqlite } from './steps/install.js'
import { script } from './steps/run.js'

await script(installSqlite)
