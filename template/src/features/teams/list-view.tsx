import { useList, useRead } from '@firesteel/client/react'
import { Link } from 'wouter'
import { navigate } from 'wouter/use-browser-location'
import { api } from '../../web/api.ts'
import { capitalised } from '../../web/title.ts'
import { TextField } from '../../web/ui/fields.tsx'
import { Form } from '../../web/ui/form.tsx'
import { LiveList } from '../../web/ui/live-list.tsx'
import { OwnFields, withOwnFields } from '../../web/ui/own-fields.tsx'
import { teamWords } from './words.ts'

export default function TeamsView() {
  const teams = useList(api, '/api/teams')
  const policy = useRead(api, '/api/teams/policy', { live: false }).data
  const fields = policy?.fields.filter((field) => field.atRegistration) ?? []

  return (
    <>
      <LiveList
        list={teams}
        label={`Your ${teamWords.many}`}
        empty={`You are in no ${teamWords.one} yet. Make one, or ask for an invitation.`}
      >
        {({ id, name, role }) => (
          <li key={id}>
            <Link className="row-text" href={`/teams/${id}`}>
              {name}
            </Link>
            <span className="detail">{role}</span>
          </li>
        )}
      </LiveList>
      <Form
        label={`New ${teamWords.one}`}
        submit={`Create ${teamWords.one}`}
        className="card single"
        send={(values) =>
          api.post('/api/teams', { json: withOwnFields(fields, values, { name: values.text('name') }) })
        }
        onSuccess={({ id }) => navigate(`/teams/${id}`)}
      >
        <TextField name="name" label={`${capitalised(teamWords.one)} name`} autoComplete="off" required />
        <OwnFields fields={fields} />
      </Form>
    </>
  )
}
