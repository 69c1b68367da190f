import { BUILT_IN_ANALYZERS } from '@postern/analyzers'
import Fastify, { type FastifyInstance, type RouteOptions } from 'fastify'
import { z } from 'zod'
import { createCatalogue } from '../settings/catalogue.ts'
import { code, NOTICE, table } from '../settings/reference.ts'
import { API_PREFIX, addRoutes } from './routes.ts'

const KNOWN = { catalogue: createCatalogue(BUILT_IN_ANALYZERS), demoInbox: undefined }
/** Declaring routes only picks from the other services, so this stands in for them, and no database is needed. */
const STAND_IN: unknown = new Proxy(KNOWN, {
  get: (known, name) => (name in known ? Reflect.get(known, name) : STAND_IN),
})

const fieldsOf = (schema: unknown): string =>
  schema instanceof z.ZodObject ? Object.keys(schema.shape).map(code).join(', ') : ''

async function declare(onRoute: (route: RouteOptions) => void = () => {}): Promise<FastifyInstance> {
  const app = Fastify({ exposeHeadRoutes: false })
  app.addHook('onRoute', onRoute)
  await addRoutes(app, STAND_IN as never, STAND_IN as never)
  await app.ready()
  return app
}

export const openApiDocument = async (): Promise<object> => (await declare()).swagger()

async function declaredRoutes(): Promise<RouteOptions[]> {
  const routes: RouteOptions[] = []
  await declare((route) => {
    if (route.url.startsWith(API_PREFIX)) routes.push({ ...route, url: route.url.slice(API_PREFIX.length) })
  })
  return routes
}

export async function routesPage(): Promise<string> {
  const routes = (await declaredRoutes()).sort((a, b) => Number(a.url > b.url) - Number(a.url < b.url))
  const groupOf = ({ url }: RouteOptions): string => url.split('/')[1] ?? ''
  const rowOf = ({ method, url, config, schema }: RouteOptions): string[] => [
    code(`${method} ${url}`),
    config?.access ?? '',
    schema?.summary ?? '',
    fieldsOf(schema?.querystring),
    fieldsOf(schema?.body),
  ]
  const blocks = [
    '# API routes',
    NOTICE,
    'Every path starts with `/api/v1`. "Who" is the least right that a caller needs. [The API](api.md) has the conventions, and `GET /api/v1/openapi.json` every field’s type. `GET /healthz` and [`GET /metrics`](monitoring.md#metrics) stand outside it.',
    ...[...new Set(routes.map(groupOf))].flatMap((group) => [
      `## ${code(`/${group}`)}`,
      ...table(
        ['Route', 'Who', 'Does', 'Query', 'Body'],
        routes.filter((route) => groupOf(route) === group).map(rowOf),
      ),
    ]),
  ]
  return `${blocks.join('\n\n')}\n`
}
