import { useList } from '@firesteel/client/react'
import { useEffect, useState } from 'react'
import { api } from '../../web/api.ts'
import { TextArea } from '../../web/ui/fields.tsx'
import { Notice } from '../../web/ui/status.tsx'

/** Shows codes that were just made, until they are replaced or turned off somewhere else. */
export function RecoveryCodes({ codes }: { codes: string }) {
  const events = useList(api, '/api/accounts/security-events').items ?? []
  const [madeAt, setMadeAt] = useState(Number.POSITIVE_INFINITY)

  // The live list may not yet have the event that made these codes, and a plain call does.
  useEffect(() => {
    void api
      .get('/api/accounts/security-events')
      .then((now) => now.ok && setMadeAt(now.data.items[0]?.id ?? 0))
  }, [])

  if (events.some(({ id, kind }) => id > madeAt && (kind === 'recovery-codes' || kind === 'codes'))) {
    return <Notice>The recovery codes that were shown here no longer work.</Notice>
  }
  return (
    <TextArea
      name="recoveryCodes"
      label="Your recovery codes"
      hint="Keep them safe: they are not shown again. Each stands in for the app once. A password reset does not."
      rows={10}
      readOnly
      value={codes}
    />
  )
}
