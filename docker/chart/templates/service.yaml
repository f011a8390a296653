{{- range $venue := include "psxsim.venues" . | fromJson }}
---
apiVersion: v1
kind: Service
metadata:
  name: {{ $venue.fullName }}
  namespace: {{ $.Release.Namespace | quote }}
  labels: {{- toYaml $venue.labels | nindent 4 }}
  annotations: {{- toYaml $venue.service.annotations | nindent 4 }}
spec:
  type: {{ $venue.service.type }}
  selector: {{- toYaml $venue.selector | nindent 4 }}
  ports:
    {{- range $venue.listeners }}
    - {name: {{ .name | quote }}, port: {{ .port }}, targetPort: {{ .name | quote }}, protocol: {{ .protocol }}}
    {{- end }}
{{- end }}
