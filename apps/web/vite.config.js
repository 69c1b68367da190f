import react from '@vitejs/plugin-react'
import { defineConfig } from 'vite'
import { LICENCES_FILE, licencesOf } from '../../scripts/licences.js'

const licences = {
  name: 'licences',
  generateBundle(_options, bundle) {
    const files = Object.values(bundle).flatMap((chunk) => chunk.moduleIds ?? [])
    this.emitFile({ type: 'asset', fileName: LICENCES_FILE, source: licencesOf(files) })
  },
}

export default defineConfig({
  plugins: [react(), licences],
  build: { chunkSizeWarningLimit: 1000 },
  server: { proxy: { '/api': { target: 'http://127.0.0.1:8080', changeOrigin: false } } },
})
