import { type Role, roles } from '@firesteel/accounts/roles'
import type { DataOf } from '@firesteel/client'
import { useList, useRead, useWrite } from '@firesteel/client/react'
import { navigate } from 'wouter/use-browser-location'
import type { App } from '../../app.ts'
import { api, type User } from '../../web/api.ts'
import { DeleteButton } from '../../web/ui/delete-button.tsx'
import { Field, TextField } from '../../web/ui/fields.tsx'
import { Form } from '../../web/ui/form.tsx'
import { LiveList } from '../../web/ui/live-list.tsx'
import { RowText } from '../../web/ui/row-text.tsx'
import { Notice, Problem } from '../../web/ui/status.tsx'
import { Time } from '../../web/ui/time.tsx'
import { Setting } from '../accounts/setting.tsx'
import { VerifyForm } from '../accounts/verifying.tsx'
import { teamWords } from './words.ts'

type Team = DataOf<App, 'GET', '/api/teams/:teamId'>

const options = roles.map((role) => <option key={role}>{role}</option>)
const roleIn = (text: string): Role => roles.find((role) => role === text) ?? 'viewer'

export function Members({ team, userId: ownId }: { team: Team; userId: number }) {
  const teamId = team.id
  const members = useList(api, '/api/teams/:teamId/members', { params: { teamId } })
  const change = useWrite(api, 'PATCH', '/api/teams/:teamId/members/:userId')
  const isOwner = team.role === 'owner'

  return (
    <Setting
      title="Members"
      about={`A viewer reads, an editor also writes, and an owner also manages the ${teamWords.one}.`}
    >
      <LiveList list={members} label="Members" empty="None.">
        {({ id: userId, name, email, role }) => {
          const params = { teamId, userId }
          const send = () => api.delete('/api/teams/:teamId/members/:userId', { params })
          return (
            <li key={userId}>
              <RowText name={name}>{email}</RowText>
              <div className="actions member">
                {isOwner ? (
                  <select
                    aria-label={`Role of ${name}`}
                    value={role}
                    onChange={(event) => change.send({ params, json: { role: roleIn(event.target.value) } })}
                  >
                    {options}
                  </select>
                ) : (
                  <span className="detail">{role}</span>
                )}
                {userId === ownId && (
                  <DeleteButton
                    name={team.name}
                    verb="Leave"
                    send={send}
                    onDeleted={() => navigate('/teams')}
                  />
                )}
                {userId !== ownId && isOwner && <DeleteButton name={name} verb="Remove" send={send} />}
              </div>
            </li>
          )
        }}
      </LiveList>
      {change.error && <Problem message={change.error.message} />}
    </Setting>
  )
}

export function Invitations({ teamId, user }: { teamId: number; user: User }) {
  const params = { teamId }
  const invitations = useList(api, '/api/teams/:teamId/invitations', { params })
  const canMail = useRead(api, '/api/accounts/mail', { live: false }).data?.available ?? true

  return (
    <Setting title="Invitations" about="They get a link by mail, and need no account yet.">
      {!canMail && <Notice>Mail is not set up here, so nobody can be invited.</Notice>}
      {canMail && !user.emailVerified && (
        <VerifyForm>
          To invite people, verify your address first, by the link that was mailed to {user.email}.
        </VerifyForm>
      )}
      {canMail && user.emailVerified && (
        <Form
          label="Invite"
          submit="Invite"
          send={(values) =>
            api.post('/api/teams/:teamId/invitations', {
              params,
              json: { email: values.text('email'), role: roleIn(values.text('role')) },
            })
          }
        >
          <div className="field-row">
            <TextField name="email" label="Their email" type="email" autoComplete="off" required />
            <Field name="role" label="Their role">
              {(control) => (
                <select {...control} defaultValue="editor">
                  {options}
                </select>
              )}
            </Field>
          </div>
        </Form>
      )}
      <LiveList list={invitations} label="Invitations" empty="No open invitations.">
        {({ id, email, role, expiresAt }) => (
          <li key={id}>
            <RowText name={email}>
              As {role}, until <Time value={expiresAt} />
            </RowText>
            <DeleteButton
              name={email}
              verb="Withdraw"
              send={() => api.delete('/api/teams/:teamId/invitations/:id', { params: { teamId, id } })}
            />
          </li>
        )}
      </LiveList>
    </Setting>
  )
}
