import { useEffect } from 'react'

/** The app is named once, by the title in index.html. */
export const appName = document.title

export function useTitle(title?: string): void {
  useEffect(() => {
    document.title = title ? `${title} · ${appName}` : appName
  }, [title])
}
