import { useRead } from '@firesteel/client/react'
import { navigate } from 'wouter/use-browser-location'
import { api } from '../../web/api.ts'
import type { PageProps } from '../../web/page.ts'
import { capitalised } from '../../web/title.ts'
import { DeleteButton } from '../../web/ui/delete-button.tsx'
import { TextField } from '../../web/ui/fields.tsx'
import { Form } from '../../web/ui/form.tsx'
import { OwnFields, withOwnFields } from '../../web/ui/own-fields.tsx'
import { Loading, Problem } from '../../web/ui/status.tsx'
import { Setting } from '../accounts/setting.tsx'
import { Invitations, Members } from './people.tsx'
import { teamWords } from './words.ts'

export default function TeamView({ user, param }: PageProps<'teamId'>) {
  const params = { teamId: Number(param('teamId')) }
  const { data: team, error, refetch } = useRead(api, '/api/teams/:teamId', { params })
  const fields = useRead(api, '/api/teams/policy', { live: false }).data?.fields ?? []
  if (!team) return error ? <Problem message={error.message} onRetry={refetch} /> : <Loading />

  return (
    <>
      <Members team={team} userId={user.id} />
      {team.role === 'owner' && (
        <>
          <Invitations teamId={team.id} user={user} />
          <Setting title="Details" about="Every member sees them.">
            <Form
              label="Details"
              submit={`${fields.length > 0 ? 'Save' : 'Rename'} ${teamWords.one}`}
              saved="Your changes have been saved."
              send={(values) =>
                api.patch('/api/teams/:teamId', {
                  params,
                  json: withOwnFields(fields, values, { name: values.text('name') }, team),
                })
              }
            >
              <TextField
                name="name"
                label={`${capitalised(teamWords.one)} name`}
                defaultValue={team.name}
                required
              />
              <OwnFields fields={fields} row={team} />
            </Form>
          </Setting>
          <Setting
            title={`Delete ${teamWords.one}`}
            about={`Removes the ${teamWords.one} and everything in it, for everyone.`}
          >
            <div className="actions">
              <DeleteButton
                name={team.name}
                className="danger"
                send={() => api.delete('/api/teams/:teamId', { params })}
                onDeleted={() => navigate('/teams')}
              />
            </div>
          </Setting>
        </>
      )}
    </>
  )
}
