import { CONNECTION_ORDERS, type ConnectionOrder, type NodeState } from '@postern/shared'
import { Command } from 'commander'
import { holdNode, listNodes, orderConnection } from '../nodes/roll.ts'
import { withServices } from './context.ts'
import { printRows } from './terminal.ts'

const ORDER_HELP: Record<ConnectionOrder, string> = {
  kill: 'end a connection with 421; nothing of an unfinished message is kept',
  allow: 'deliver its message, if the safety checks pass it',
  jail: 'jail its message',
  block: 'end it, and reject its client from now on',
}

const listing = (description: string, print: (nodes: NodeState[], json: boolean) => void): Command =>
  new Command('list')
    .description(description)
    .option('--json', 'print JSON')
    .action(({ json = false }: { json?: boolean }) =>
      withServices(async ({ database }) => print(await listNodes(database.prisma), json)),
    )

export const connectionsCommand = new Command('connection')
  .description('watch and steer live SMTP connections')
  .addCommand(
    listing('show the open connections of every node', (nodes, json) =>
      printRows(
        json,
        nodes.flatMap(({ name, connections }) =>
          connections.map((connection) => ({ ...connection, node: name })),
        ),
        {
          ID: (row) => row.id,
          Node: (row) => row.node,
          Client: (row) => row.client,
          Stage: (row) => row.stage,
          From: (row) => row.sender,
          Since: (row) => row.since,
        },
        'No connection is open.',
      ),
    ),
  )
for (const order of CONNECTION_ORDERS) {
  connectionsCommand
    .command(`${order} <id>`)
    .description(ORDER_HELP[order])
    .action((id: string) =>
      withServices(async ({ database }) => void (await orderConnection(database, id, order))),
    )
}

export const nodesCommand = new Command('node')
  .description('see the running nodes, and put one on hold')
  .addCommand(
    listing('show the running nodes', (nodes, json) =>
      printRows(
        json,
        nodes,
        {
          ID: (row) => row.id,
          Name: (row) => row.name,
          Started: (row) => row.startedAt,
          State: (row) => (row.isHolding ? 'on hold' : 'taking mail'),
          Connections: (row) => row.connections.length,
        },
        'No node is running.',
      ),
    ),
  )
for (const [name, description] of Object.entries({
  hold: 'answer new connections with 421',
  resume: 'take connections again',
})) {
  nodesCommand
    .command(`${name} <node>`)
    .description(description)
    .action((node: string) =>
      withServices(({ database }) => holdNode(database.prisma, node, name === 'hold')),
    )
}
