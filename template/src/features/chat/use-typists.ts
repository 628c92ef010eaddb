import { useCallback, useEffect, useState } from 'react'

/** How often someone who is typing says so. The others believe it for twice as long. */
export const TYPING_INTERVAL = 2500

interface Typist {
  id: number
  name: string
  until: number
}

export function useTypists() {
  const [typists, setTypists] = useState<Typist[]>([])

  const stopped = useCallback((id: number) => setTypists((all) => all.filter((each) => each.id !== id)), [])
  const started = useCallback(({ id, name }: { id: number; name: string }) => {
    const until = Date.now() + TYPING_INTERVAL * 2
    setTypists((all) => [...all.filter((each) => each.id !== id), { id, name, until }])
  }, [])

  const [oldest] = typists
  useEffect(() => {
    if (!oldest) return
    const timer = setTimeout(() => stopped(oldest.id), oldest.until - Date.now())
    return () => clearTimeout(timer)
  }, [oldest, stopped])

  return { typists: typists.map(({ name }) => name).sort(), started, stopped }
}
