import { expect, onTestFinished, test } from 'vitest'
import { startPostern } from '../../apps/gateway/test/rig/postern.js'
import { sendMail } from '../../apps/gateway/test/rig/smtp-client.js'
import { startPostfix } from './postfix.js'

test('Postfix gets through greylisting by its own retry', async () => {
  const postern = await startPostern()
  onTestFinished(() => postern.destroy())
  await postern.set('greylist.enabled', true)
  await postern.set('greylist.delaySeconds', 3)
  const postfix = await startPostfix({
    virtual_mailbox_domains: '',
    relay_domains: 'example.org',
    relayhost: `[127.0.0.1]:${postern.smtpPort}`,
    queue_run_delay: '2s',
    minimal_backoff_time: '2s',
    maximal_backoff_time: '4s',
  })
  onTestFinished(postfix.stop)
  await sendMail(postfix.port, { subject: 'patient' })
  await postern.mailServer.next('Subject: patient', 60)
  await expect.poll(postfix.log).toMatch(/status=deferred .*Greylisted[\s\S]*status=sent/)
})
