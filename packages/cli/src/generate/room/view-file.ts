import { identifier } from '../identifiers.ts'
import type { Words } from '../words.ts'

export const viewFile = ({ pascal }: Words): string => `import { useReducer } from 'react'
import { useSearch } from 'wouter/use-browser-location'
import { Room } from './room.tsx'

export default function ${identifier(`${pascal}View`, 'Page')}() {
  // A link such as ?room=other leads to another room, which exists once someone joins it.
  const name = new URLSearchParams(useSearch()).get('room') || 'main'
  const [attempt, rejoin] = useReducer((count) => count + 1, 0)

  return <Room key={\`\${attempt} \${name}\`} name={name} onRejoin={rejoin} />
}
`
