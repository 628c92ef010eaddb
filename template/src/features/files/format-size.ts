export { formatSize } from '@firesteel/files/browser'
