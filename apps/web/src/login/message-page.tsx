import type { ReactElement, ReactNode } from 'react'
import { FormPage } from '../components/form-page.tsx'

interface Props {
  title: string
  text: string
  children?: ReactNode
}

/** Where a visitor's errand ends, well or badly. */
export function MessagePage({ title, text, children }: Props): ReactElement {
  return (
    <FormPage
      title={title}
      intro={text}
      submitLabel="Go to the login page"
      status={{ isPending: false, error: null }}
      onSubmit={() => location.assign('/')}
    >
      {children}
    </FormPage>
  )
}
