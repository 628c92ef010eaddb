import { StrictMode } from 'react'
import { createRoot } from 'react-dom/client'
import { loadSession } from './api.ts'
import { features } from './features.ts'
import { Shell } from './shell.tsx'
import { Features } from './ui/parts.tsx'

const root = document.getElementById('root')
if (!root) throw new Error('index.html has no element with the id "root" to draw the app in.')

void loadSession()

createRoot(root).render(
  <StrictMode>
    <Features value={features}>
      <Shell />
    </Features>
  </StrictMode>,
)
