grpc:
  proto_dir: proto
  stubs:
    - service: bench.Pets
      method: Stubbed
      match: { id: 7 }
      response:
        body: { id: 7, name: Rex, status: AVAILABLE, tags: [dog, brown], owner: { name: Ada, email: ada@example.com } }
    - service: bench.Pets
      method: Templated
      response:
        body:
          id: '{{request.id}}'
          name: 'Rex {{randInt 1 100}}'
          status: AVAILABLE
          tags: [dog, '{{request.locale}}']
          owner: { name: Ada, email: '{{name | lower}}@example.com' }
