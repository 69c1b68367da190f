export * from './accounts.ts'
export * from './api.ts'
export * from './report.ts'
