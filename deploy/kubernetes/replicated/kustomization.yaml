# Three or more replicas on a PostgreSQL database that you provide.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../base, autoscaler.yaml, disruption_budget.yaml]
patches:
  - patch: |-
      apiVersion: apps/v1
      kind: Deployment
      metadata:
        name: cotail
      spec:
        strategy:
          rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
        template:
          spec:
            topologySpreadConstraints:
              - maxSkew: 1
                topologyKey: kubernetes.io/hostname
                whenUnsatisfiable: ScheduleAnyway
                labelSelector:
                  matchLabels: {app.kubernetes.io/name: cotail}
            containers:
              - name: cotail
                env:
                  # In a rollout, 8 replicas and the surge may run beside 8 that still drain.
                  # 17 times 5 is within the 97 connections that PostgreSQL allows by default.
                  - {name: COTAIL_STORE_CONNECTIONS, value: "5"}
                  - name: COTAIL_STORE
                    valueFrom:
                      secretKeyRef: {name: cotail-store, key: url}
