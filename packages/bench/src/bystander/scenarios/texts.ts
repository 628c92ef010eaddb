import { sql } from 'kysely'

export const HAY =
  'The station rotates its logs each night, and mails a summary to whoever is on call. 服务器每晚整理日志。'
/** `HAY` has every run of three letters of this word, but not the word. So no index can spare a search a row. */
export const NEAR_MISS = 'state'
/** The order of these has nothing to do with the order of the rows. */
export const shuffledTitle = sql`'Row ' || (i * 7919 % 200003)`
