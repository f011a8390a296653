{{- range $venue := include "psxsim.venues" . | fromJson }}
---
# The venue file is here, and not in a ConfigMap, because it holds passwords.
apiVersion: v1
kind: Secret
metadata:
  name: {{ $venue.fullName }}-files
  namespace: {{ $.Release.Namespace | quote }}
  labels: {{- toYaml $venue.labels | nindent 4 }}
data:
  venue.toml: {{ $venue.config | b64enc | quote }}
  {{- range $file, $text := $venue.files }}
  {{ $file | quote }}: {{ $text | b64enc | quote }}
  {{- end }}
{{- if not $venue.tokenSecret }}
{{- $kept := lookup "v1" "Secret" $.Release.Namespace $venue.tokenIn | dig "data" "token" "" }}
---
apiVersion: v1
kind: Secret
metadata:
  name: {{ $venue.tokenIn }}
  namespace: {{ $.Release.Namespace | quote }}
  labels: {{- toYaml $venue.labels | nindent 4 }}
data:
  token: {{ coalesce (b64enc $venue.token) $kept (randAlphaNum 32 | b64enc) | quote }}
{{- end }}
{{- end }}
