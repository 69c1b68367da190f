import { defineAnalyzer } from '../contract/analyzer.ts'
import { addressList } from '../lists/address-list.ts'

export const authentication = defineAnalyzer({
  id: 'authentication',
  title: 'SPF, DKIM, DMARC and ARC',
  help: 'Checks that mail comes from the domain that it claims.',
  stage: 'envelope',
  settings: {},
  lists: {
    arcsealers: {
      title: 'Trusted ARC sealers',
      help: 'Forwarders whose word on a sender’s proof is believed.',
      kind: addressList,
      layer: 'tenant',
    },
  },
  findings: {},
  analyze: () => [],
})
