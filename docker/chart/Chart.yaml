apiVersion: v2
name: psxsim
description: Simulated Nasdaq PSX venues, each a StatefulSet of one
type: application
version: 0.1.0
appVersion: "0.1.0"
kubeVersion: ">=1.27.0-0"
