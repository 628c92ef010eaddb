import { useList } from '@firesteel/client/react'
import { useState } from 'react'
import { api } from '../../web/api.ts'
import { LiveList } from '../../web/ui/live-list.tsx'
import { RowText } from '../../web/ui/row-text.tsx'
import { Time } from '../../web/ui/time.tsx'
import { Setting } from './setting.tsx'

export function SecurityEvents() {
  const events = useList(api, '/api/accounts/security-events')
  const [shown, setShown] = useState(5)
  const list = {
    ...events,
    items: events.items?.slice(0, shown),
    hasMore: (events.items?.length ?? 0) > shown,
    loadMore: () => setShown(shown + 20),
  }

  return (
    <Setting title="Security events" about="If one of these was not you, change your password.">
      <LiveList list={list} label="Security events" empty="None yet.">
        {({ id, text, device, address, createdAt }) => (
          <li key={id}>
            <RowText name={text}>
              <Time value={createdAt} />
              {[device, address].map((detail) => detail && ` · ${detail}`)}
            </RowText>
          </li>
        )}
      </LiveList>
    </Setting>
  )
}
