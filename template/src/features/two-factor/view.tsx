import { Redirect } from 'wouter'
import { useHistoryState } from 'wouter/use-browser-location'
import { api, loadSession } from '../../web/api.ts'
import type { PublicPageProps } from '../../web/page.ts'
import { Form } from '../../web/ui/form.tsx'
import type { Onward } from '../accounts/entering.ts'
import { CodeField } from './code-field.tsx'

export default function TwoFactorView({ user }: PublicPageProps) {
  const { next = '/', remember = false } = useHistoryState<Onward | null>() ?? {}
  if (user) return <Redirect to={next} replace />

  return (
    <Form
      label="Two-factor code"
      submit="Go on"
      className="card single"
      send={(values) =>
        api.post('/api/accounts/two-factor/login', { json: { code: values.text('code'), remember } })
      }
      onSuccess={loadSession}
    >
      <CodeField />
    </Form>
  )
}
