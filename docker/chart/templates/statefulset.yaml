{{- range $venue := include "psxsim.venues" . | fromJson }}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: {{ $venue.fullName }}
  namespace: {{ $.Release.Namespace | quote }}
  labels: {{- toYaml $venue.labels | nindent 4 }}
spec:
  # One venue is one sequencer: a second replica would be another market.
  replicas: 1
  serviceName: {{ $venue.fullName }}
  # Otherwise a pod that refused its settings would never be replaced by one with better.
  podManagementPolicy: Parallel
  selector:
    matchLabels: {{- toYaml $venue.selector | nindent 6 }}
  template:
    metadata:
      labels: {{- merge (dict) $venue.labels $venue.podLabels | toYaml | nindent 8 }}
      annotations:
        # A change to these restarts the pod. The other settings are in the pod itself.
        checksum/settings: {{ list $venue.config $venue.files $venue.token $venue.follow | toJson | sha256sum | quote }}
        {{- with $venue.podAnnotations }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: {{- toYaml $venue.podSecurityContext | nindent 8 }}
      {{- with pick $venue "imagePullSecrets" "nodeSelector" "tolerations" "affinity" }}
      {{- toYaml . | nindent 6 }}
      {{- end }}
      containers:
        - name: venue
          {{- $tag := $venue.image.tag | default $.Chart.AppVersion }}
          image: {{ printf "%s:%s" $venue.image.repository $tag | quote }}
          # A node would otherwise keep whichever image was the latest when it first pulled.
          imagePullPolicy: {{ $venue.image.pullPolicy | default (eq $tag "latest" | ternary "Always" "IfNotPresent") }}
          args: {{ prepend $venue.args "serve" | toJson }}
          env:
            {{- range $name, $value := include "psxsim.variables" $venue | fromJson }}
            - {name: {{ $name | quote }}, value: {{ $value | quote }}}
            {{- end }}
            - name: PSXSIM_TOKEN
              valueFrom:
                secretKeyRef: {name: {{ $venue.tokenIn | quote }}, key: token}
            {{- with $venue.follow.tokenSecret }}
            - name: PSXSIM_FOLLOW_TOKEN
              valueFrom:
                secretKeyRef: {name: {{ . | quote }}, key: token}
            {{- end }}
          ports:
            {{- range $venue.listeners }}
            - {name: {{ .name | quote }}, containerPort: {{ .port }}, protocol: {{ .protocol }}}
            {{- end }}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 1
            timeoutSeconds: 5
            failureThreshold: {{ int $venue.startupSeconds }}
          # With a full disk it is alive but not ready, and resumes by itself once there is room.
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 5
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 10
            timeoutSeconds: 10
            failureThreshold: 6
          resources: {{- toYaml $venue.resources | nindent 12 }}
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          terminationMessagePolicy: FallbackToLogsOnError
          volumeMounts:
            - {name: data, mountPath: /data}
            - {name: files, mountPath: /etc/psxsim, readOnly: true}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: files
          secret: {secretName: {{ $venue.fullName }}-files}
        - name: tmp
          emptyDir: {}
  {{- if not $venue.storage.persistent }}
        - name: data
          emptyDir: {sizeLimit: {{ $venue.storage.size | quote }}}
  {{- else }}
  persistentVolumeClaimRetentionPolicy:
    whenDeleted: {{ $venue.storage.whenDeleted }}
  volumeClaimTemplates:
    - apiVersion: v1
      kind: PersistentVolumeClaim
      metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        {{- with $venue.storage.className }}
        storageClassName: {{ . | quote }}
        {{- end }}
        resources:
          requests: {storage: {{ $venue.storage.size | quote }}}
  {{- end }}
{{- end }}
