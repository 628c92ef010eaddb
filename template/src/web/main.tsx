import { StrictMode } from 'react'
import { createRoot } from 'react-dom/client'
import { loadSession } from './api.ts'
import { Shell } from './shell.tsx'

const root = document.getElementById('root')
if (!root) throw new Error('index.html has no element with the id "root" to draw the app in.')

void loadSession()

createRoot(root).render(
  <StrictMode>
    <Shell />
  </StrictMode>,
)
