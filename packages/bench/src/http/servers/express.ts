import express from 'express'
import { host, port } from '../../harness/settings.ts'
import { NewItem, TextParams, TextQuery } from '../schemas.ts'

express()
  // The others compute no ETag.
  .set('etag', false)
  .disable('x-powered-by')
  .get('/json', (_request, response) => {
    response.json({ message: 'Hello, world' })
  })
  .get('/items/:id', (request, response) => {
    const { limit, q } = TextQuery.parse(request.query)
    response.json({ id: TextParams.parse(request.params).id, limit, q })
  })
  .post('/items', express.json(), (request, response) => {
    response.status(201).json({ id: 1, ...NewItem.parse(request.body) })
  })
  .listen(port, host)
