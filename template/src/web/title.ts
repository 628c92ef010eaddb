import { useEffect } from 'react'

/** Pages take the app's name from the title in index.html. */
export const appName = document.title

export const capitalised = (text: string): string => text.replace(/^./u, (first) => first.toUpperCase())

export function useTitle(title?: string): void {
  useEffect(() => {
    document.title = title ? `${title} · ${appName}` : appName
  }, [title])
}
