import { useList } from '@firesteel/client/react'
import { api } from '../../web/api.ts'
import { DeleteButton } from '../../web/ui/delete-button.tsx'
import { LiveList } from '../../web/ui/live-list.tsx'
import { RowText } from '../../web/ui/row-text.tsx'
import { Time } from '../../web/ui/time.tsx'
import { Setting } from './setting.tsx'

export function Devices() {
  const signIns = useList(api, '/api/accounts/sign-ins')

  return (
    <Setting title="Devices" about="Where you are signed in.">
      <LiveList list={signIns} label="Devices" empty="None.">
        {({ id, name, createdAt, usedAt, current }) => (
          <li key={id}>
            <RowText name={name}>
              Since <Time value={createdAt} /> · Last used <Time value={usedAt ?? createdAt} />
            </RowText>
            {current ? (
              <span className="detail">This device</span>
            ) : (
              <DeleteButton
                name={name}
                verb="Disconnect"
                send={() => api.delete('/api/accounts/sign-ins/:id', { params: { id } })}
              />
            )}
          </li>
        )}
      </LiveList>
    </Setting>
  )
}
