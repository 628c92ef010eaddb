The {{many.text}} were not made by this version of the generator, so only the migration was written. Add these lines yourself:

{{folder}}/migration.ts, in the type of {{table}}:
% for (const field of added.fields) {
  {{field.key}}: {{field.isNullable ? `${field.typeScript} | null` : `Generated<${field.typeScript}>`}}
% }

{{folder}}/schema.ts, in what a client may send:
% if (added.fields.some(({ type }) => ['decimal', 'email', 'url'].includes(type))) {
  import { {{[...new Set(added.fields.map(({ accepted }) => accepted).filter((name) => /^\w+$/.test(name)))].join(', ')}} } from '../../resources/schemas.ts'
% }
% for (const field of added.enums) {
  const {{field.choices}} = [{{literals(field.values)}}] as const // above it
% }
% for (const field of added.fields) {
  {{field.key}}: {{field.accepted}}{{field.isOptional ? '.nullable()' : (field.whenRequired ?? '')}},
% }
in {{one.pascal}}:
% for (const field of added.fields) {
  {{field.key}}: {{field.stored}}{{field.isNullable ? '.nullable()' : ''}},
% }
in New{{one.pascal}}:
% for (const field of added.fields) {
  {{field.key}}: fields.{{field.key}}{{field.isRequired ? '' : `.default(${field.isOptional ? 'null' : field.fallback})`}},
% }

{{folder}}/queries.ts, among the columns:
  {{literals(added.fields.map(({ key }) => key))}},
% for (const { key, target } of added.refs) {
and before each insert and update, with checkReferences from @firesteel/db and {{pickable(target)}} from {{target.folder}}/access.ts:
  await checkReferences(changes, { {{key}}: {{pickable(target)}}(db, { id: userId }) })
% }

Its form, among the controls and where they are read:
% const controls = { text: 'TextArea', int: 'NumberField', number: 'NumberField', ref: 'NumberField', boolean: 'CheckboxField', date: 'DateField', datetime: 'DateTimeField' }
% const readers = { int: 'Number', number: 'Number', ref: 'Number', datetime: 'DateTime' }
% for (const { key, type, label, isOptional } of added.fields) {
  % const reader = readers[type] ?? 'Text'
  <{{controls[type] ?? 'TextField'}} name="{{key}}" label="{{label}}" {{type === 'boolean' ? 'defaultChecked' : 'defaultValue'}}={{{item}}?.{{key}} ?? undefined} />
  {{key}}: values.{{type === 'boolean' ? 'checked' : isOptional ? `optional${reader}` : reader[0].toLowerCase() + reader.slice(1)}}('{{key}}'),
% }
