export { formatSize } from './format-size.ts'
export {
  looksSame,
  type UnfinishedUpload,
  type Upload,
  UploadQueue,
  type UploadQueueOptions,
} from './upload-queue.ts'
