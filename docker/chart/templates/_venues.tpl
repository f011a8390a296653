{{/* Every venue, by name, as JSON: its values over the defaults, and what follows from them. */}}
{{- define "psxsim.venues" -}}
{{- $venues := dict -}}
{{- range $name, $own := .Values.venues | default (dict "demo" dict) -}}
  {{- $venue := mustMergeOverwrite (deepCopy $.Values.defaults) (deepCopy ($own | default dict)) -}}
  {{- $fullName := printf "%s-%s" $.Release.Name $name -}}
  {{- /* A StatefulSet adds 11 characters to its name for a label, which holds 63. */ -}}
  {{- if not (regexMatch "^[a-z][-a-z0-9]{0,51}$" $fullName) -}}
    {{- fail (printf "venues.%s: %s must begin with a letter, have no dot, and be at most 52 characters" $name $fullName) -}}
  {{- end -}}
  {{- if and $venue.token $venue.tokenSecret -}}
    {{- fail (printf "venues.%s: give token or tokenSecret, not both" $name) -}}
  {{- end -}}
  {{- $_ := set $venue "fullName" $fullName -}}
  {{- $_ = set $venue "tokenIn" ($venue.tokenSecret | default (printf "%s-token" $fullName)) -}}
  {{- $_ = set $venue "listeners" (include "psxsim.listeners" (list $name $venue) | fromJsonArray) -}}
  {{- $_ = set $venue "selector" (dict "app.kubernetes.io/name" $.Chart.Name "app.kubernetes.io/instance" $.Release.Name "app.kubernetes.io/component" $name) -}}
  {{- $_ = set $venue "labels" (merge (dict "app.kubernetes.io/managed-by" $.Release.Service "app.kubernetes.io/version" $.Chart.AppVersion) $venue.selector) -}}
  {{- $_ = set $venues $name $venue -}}
{{- end -}}

{{- range $name, $venue := $venues -}}
  {{- $follow := $venue.follow -}}
  {{- /* So that `defaults` can name the venue that all the others follow. */ -}}
  {{- if eq $follow.venue $name -}}
    {{- $_ := set $follow "venue" "" -}}
  {{- else if $follow.venue -}}
    {{- $leader := get $venues $follow.venue -}}
    {{- if not $leader -}}
      {{- fail (printf "venues.%s.follow.venue: no venue is named %s" $name $follow.venue) -}}
    {{- else if or $follow.feed $follow.tokenSecret -}}
      {{- fail (printf "venues.%s.follow: give venue, or feed and tokenSecret, not both" $name) -}}
    {{- end -}}
    {{- $_ := set $follow "feed" (printf "%s:%d" $leader.fullName (int $leader.ports.feed)) -}}
    {{- $_ = set $follow "tokenSecret" $leader.tokenIn -}}
    {{- $_ = set $follow "token" $leader.token -}}
  {{- end -}}
{{- end -}}
{{- toJson $venues -}}
{{- end -}}

{{- define "psxsim.listeners" -}}
{{- $name := first . -}}
{{- $venue := last . -}}
{{- $all := list -}}
{{- range $listener, $port := $venue.ports -}}
  {{- $all = append $all (dict "name" $listener "port" $port "protocol" "TCP") -}}
{{- end -}}
{{- range $venue.extraPorts -}}
  {{- $all = append $all (merge (deepCopy .) (dict "protocol" "TCP")) -}}
{{- end -}}
{{- $seen := dict -}}
{{- range $all -}}
  {{- range list .name (printf "%d/%s" (int .port) .protocol) -}}
    {{- if hasKey $seen . -}}
      {{- fail (printf "venues.%s: the port %s is given twice" $name .) -}}
    {{- end -}}
    {{- $_ := set $seen . true -}}
  {{- end -}}
{{- end -}}
{{- toJson $all -}}
{{- end -}}

{{/* A venue's variables that hold no secret, as JSON. */}}
{{- define "psxsim.variables" -}}
{{- $variables := dict -}}
{{- range $name, $value := .env -}}
  {{- /* `quote` would write a large number as 1e+06. */ -}}
  {{- $_ := set $variables $name (kindIs "string" $value | ternary $value (toJson $value)) -}}
{{- end -}}
{{- range $listener, $port := .ports -}}
  {{- $_ := set $variables (printf "PSXSIM_LISTEN_%s" (upper $listener)) (toJson $port) -}}
{{- end -}}
{{- if .config -}}
  {{- $_ := set $variables "PSXSIM_CONFIG" "/etc/psxsim/venue.toml" -}}
{{- end -}}
{{- if .follow.feed -}}
  {{- $_ := set $variables "PSXSIM_FOLLOW" .follow.feed -}}
  {{- with .follow.symbols -}}
    {{- $_ = set $variables "PSXSIM_FOLLOW_SYMBOLS" (join "," .) -}}
  {{- end -}}
  {{- if .follow.flow -}}
    {{- $_ = set $variables "PSXSIM_FOLLOW_FLOW" "true" -}}
  {{- end -}}
{{- end -}}
{{- toJson $variables -}}
{{- end -}}
